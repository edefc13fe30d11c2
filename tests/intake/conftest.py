import pytest

from scheduler.intake import OrderFileError, read_orders


@pytest.fixture
def save(tmp_path):
    def write(content, name="orders.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    return lambda content, name="orders.csv", **options: read_orders(save(content, name), **options)


@pytest.fixture
def refusal(read):
    """The error that reading the content raises."""

    def attempt(*arguments, **options):
        with pytest.raises(OrderFileError) as caught:
            read(*arguments, **options)
        return caught.value

    return attempt
