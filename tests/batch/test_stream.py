from schedcli.batch import stream
from schedcli.batch.work import BatchWork, answer, lost
from schedcli.model.clock import Clock
from schedcli.views.batch import Summary, SummaryRow


class FirstIsSlow:
    """Two workers. The first file ends only when nothing else is running."""

    def __init__(self):
        self.running, self.started = {}, 0

    def has_room(self):
        return len(self.running) < 2

    def start(self, position, file):
        self.running[position] = file
        self.started += 1

    def finished(self):
        position = max(self.running)
        return [(position, lost(self.running.pop(position), "no"))]


FILES = [str(i) for i in range(50)]


def test_the_others_run_only_so_far_ahead_of_a_slow_file(monkeypatch):
    monkeypatch.setattr(stream, "_MOST_WAITING", 10)
    workers = FirstIsSlow()
    answers = stream.answers(FILES, workers, None, lambda: False, lambda done: None)
    assert (next(answers).row.file, workers.started) == ("0", 11)
    assert [each.row.file for each in answers] == FILES[1:]


def test_a_stop_gives_what_is_ready_in_order():
    workers = FirstIsSlow()
    answers = stream.answers(FILES, workers, None, lambda: workers.started == 4, lambda done: None)
    assert [each.row.file for each in answers] == ["1", "2"]


def test_a_fault_of_our_own_costs_one_file():
    made = answer(BatchWork(), "p.json", lambda path: 1 / 0, Clock())
    assert (made.row.exit, "ZeroDivisionError" in made.problems[0].message) == (4, True)


def test_a_long_summary_counts_all_and_lists_the_failures():
    summary = Summary(5001)
    for i in range(5000):
        summary.add(SummaryRow(f"p{i}", 2) if i == 4321 else SummaryRow(f"p{i}", 0, "optimal", "1,000", "0%", "0.10"))
    page = summary.markdown(1)
    assert "4,999 optimal, 1 with errors, 1 not finished" in page
    assert (page.count("| p"), "| p4321 |" in page, summary.exit) == (1, True, 2)
    assert "2,500/5,001" in summary.progress(2500, 1, 80)
