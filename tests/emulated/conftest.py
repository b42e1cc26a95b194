import pytest
from pico import IMAGE_VARIABLE, images


@pytest.fixture(params=images() or [None], ids=lambda path: path.stem if path else "no image")
def image(request):
    if request.param is None:
        pytest.skip(f"needs {IMAGE_VARIABLE}, the path of a Pico image from micropython.org")
    return request.param
