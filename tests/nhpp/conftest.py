import json

import pytest


@pytest.fixture(scope="session")
def examples(real_data):
    return {each["id"]: each for each in json.loads((real_data / "worked_examples.json").read_text())}
