"""The solvers. `choice.find` picks among them by the rules that each declares it honours."""
