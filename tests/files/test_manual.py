from tests.files.manual import PAGE, page


def test_the_manual_has_the_columns_as_they_are_declared():
    assert PAGE.read_text("utf-8") == page(), "run: python -m tests.files.manual"
