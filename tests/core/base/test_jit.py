import tempfile

from core.base.jit import kernel


def test_a_kernel_runs_where_no_folder_can_hold_its_compiled_code(monkeypatch):
    def refuse(**_):
        raise PermissionError

    def doubled(number):
        return 2 * number

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # how numba tries each folder
    assert kernel(doubled)(21) == 42
