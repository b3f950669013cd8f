import pytest
from distributed import LocalCluster

from vispsy._shared.parallel import Parcel, workers


class Counted:
    sent = 0

    def __reduce__(self):
        Counted.sent += 1
        return list, ([10, 20, 30],)


def pick(index, parcel):
    return parcel.open()[index]


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_parcel_goes_to_a_cluster_once_however_many_calls_need_it():
    options = {"processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    parcel = Parcel(Counted())
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, protocol="tcp", **options) as cluster,
        workers(1, cluster.scheduler_address) as pool,
    ):
        assert list(pool(pick, [(2, parcel), (0, parcel)])) == [30, 10]
        assert list(pool(pick, [(1, parcel)])) == [20]
    assert Counted.sent == 1
