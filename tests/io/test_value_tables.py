import pytest

SYSTEM = "parameters: a, b\nx^2 - a\ny - b\n"


@pytest.fixture
def sweep(command, tmp_path):
    def run(table):
        (tmp_path / "values.csv").write_text(table, encoding="utf-8")
        status, output, errors = command("sweep", "--values", tmp_path / "values.csv", text=SYSTEM)
        return status, [float(row.split(",")[0]) for row in output.splitlines()[1:]], errors

    return run


@pytest.mark.parametrize(
    ("table", "values", "note"),
    [
        ("a,b\n4,1\n9,1\na,b\n16,1\n", [4, 9, 16], "repeats the header"),
        ("run,a,b\nA,4,1\nB,9,1\nTotal:,13,2\n", [4, 9], "sums up"),
        ("a,b\n4,1\n9,1\n13,2\n", [4, 9, 13], "sum of those above"),
        ('a,b,note\n4,1,"two\nlines"\n1/4,-3,x\n', [4, 0.25], "'note'"),
    ],
)
def test_every_row_is_read_or_named(sweep, table, values, note):
    status, found, errors = sweep(table)
    assert (status, found) == (0, values)
    assert note in errors


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('a,b,note\n4,1,"wide\n9,1,x\n16,1,y\n', ":2: a quote"),
        ('a,b,note\n4,1,"wide\n9,1,5"\n16,1,y\n', ":2: a quote"),
        ("a,b\n4,1\nb,a\n1,9\n", ":2: this row has values"),
        ("4,1\na,b\n9,1\n", ":1: this row has values"),
        ("a,b\n2024-03,1\n", "date"),
        ("a,b\n03/2024,1\n", "date"),
        ("a,b\n1.5 - 2.5,1\n", "range"),
    ],
)
def test_a_table_that_would_lose_or_change_rows_is_refused(sweep, table, cause):
    status, _, errors = sweep(table)
    assert status == 2
    assert cause in errors
