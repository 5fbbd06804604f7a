"""Ways to prove a bound, and to turn what floating point proposes into exact solutions."""
