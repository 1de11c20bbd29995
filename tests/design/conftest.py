from tests.batch.conftest import solves as solves
