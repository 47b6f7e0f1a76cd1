"""The child of a fork works, or says at once why it cannot, whatever its parent has done or is doing."""

import pytest
from conftest import python

# A hang ends the child with SIGALRM, and so fails the test.
PRELUDE = """
import os, signal, threading, time, traceback, warnings
import idealctl
warnings.simplefilter("ignore", DeprecationWarning)

SPEC = dict(field="x^3-11", max_norm=10**9, table_bound=1000, samples=300, seed=1)

def fork(work):
    child = os.fork()
    if child == 0:
        signal.alarm(240)
        try:
            work()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
    return child

def join(child):
    assert os.waitpid(child, 0)[1] == 0

def meanwhile(work):
    threading.Thread(target=work, daemon=True).start()

def use_everything_but_a_store():
    run = idealctl.sample(**SPEC, classes=True)
    assert run[2].class_ in [(0,), (1,)] and run[2].basis() and run.stats()["samples"] == 300
    run.write(f"{os.getpid()}.csv")
    assert list(idealctl.read(f"{os.getpid()}.csv")) == list(run)
    assert idealctl.verify(run) == 300
    assert idealctl.class_group("x^2+23").class_number == 3
    assert len(idealctl.split("x^3-x^2-2*x-8", 2)) == 3
    assert idealctl.count("x", max_norm=100) == 100

def use_a_store(store):
    job = store.submit(**{**SPEC, "max_norm": 10**8 + os.getpid()})
    assert len(list(job.wait())) == 300
"""


def succeeds(script):
    with python(PRELUDE + script + "\nos._exit(0)") as process:
        assert process.communicate()[1] == ""
    return process.returncode == 0


def test_children_draw_their_own_seeds_and_job_ids():
    assert succeeds("""
import multiprocessing
store = idealctl.connect()
def fresh(_):
    return idealctl.sample().seed, store.submit(samples=0).id
first = fresh(0)
with multiprocessing.get_context("fork").Pool(4, maxtasksperchild=1) as pool:
    seeds, ids = zip(first, *pool.map(fresh, range(12), chunksize=1))
assert len(set(seeds)) == len(set(ids)) == 13
""")


@pytest.mark.parametrize(
    "use",
    [
        "pass",
        "use_everything_but_a_store()",
        "ideals = iter(idealctl.sample(samples=10**9)); [next(ideals) for _ in range(1000)]",
        "meanwhile(idealctl.sample(**{**SPEC, 'samples': 10**12}, classes=True).stats); time.sleep(0.2)",
        "meanwhile(lambda: idealctl.sample(samples=10**12, threads=1)[::10**3].stats()); time.sleep(0.2)",
        "meanwhile(lambda: idealctl.split('(x^2+x+1)^32+2^60001', 2)); time.sleep(1.2)",
        "meanwhile(lambda: idealctl.count('x^64-x-1', max_norm=10**9)); time.sleep(0.2)",
    ],
)
def test_a_child_can_do_everything_if_its_parent_has_not_written_a_store(use):
    assert succeeds(f"""
{use}
join(fork(lambda: (use_everything_but_a_store(), use_a_store(idealctl.connect()))))
""")


def test_a_child_finds_the_class_group_that_its_parent_is_seeking():
    # The class number is PARI's. Some of the forks come in the middle of the parent's search.
    assert succeeds("""
def label():
    return idealctl.sample("Q(zeta_23)", max_norm=47, prime=True, classes=True, seed=1)[0].class_
def check():
    assert len(label()) == 1 and idealctl.class_group("Q(zeta_23)").class_number == 3
meanwhile(label)
children = []
for _ in range(4):
    time.sleep(0.03)
    children.append(fork(check))
list(map(join, children))
""")


@pytest.mark.parametrize("job", ["samples=10", "samples=10**14, keep='stats'"])
def test_a_child_submits_to_the_store_that_its_parent_has_open(job):
    assert succeeds(f"""
store = idealctl.connect(threads=1)
store.submit({job})[5]
join(fork(lambda: (use_a_store(store), use_everything_but_a_store())))
""")


def test_no_child_of_many_loses_a_wake_up():
    # A lock library that remembers the parent's parked threads makes about one child in twenty hang.
    assert succeeds("""
store = idealctl.connect()
job = store.submit(samples=3000, seed=1, shard_size=100)
list(job[::-3])
for _ in range(100):
    ideals = iter(job)
    next(ideals)
    join(fork(lambda: idealctl.connect().submit(samples=10, seed=1)[9]))
""")


@pytest.mark.parametrize("is_closed_before", [True, False])
def test_a_child_that_cannot_write_says_to_use_spawn_and_still_reads(is_closed_before):
    assert succeeds(f"""
store = idealctl.connect()
job = store.submit(**SPEC).wait()
closed, tell = os.pipe()
def child():
    os.read(closed, 1)
    assert list(job) == list(idealctl.sample(**SPEC))
    for other in [store, idealctl.connect(data_dir="other")]:
        try:
            use_a_store(other)
            assert False
        except idealctl.Error as error:
            assert "spawn" in str(error), error
if {is_closed_before}:
    store.close()
process = fork(child)
store.close()
os.write(tell, b".")
join(process)
""")


def test_a_parent_opens_its_store_again_while_a_child_lives():
    assert succeeds("""
store = idealctl.connect()
job = store.submit(**SPEC).wait()
done, tell = os.pipe()
process = fork(lambda: os.read(done, 1))
store.close()
assert list(job.extend(310).wait()) == list(idealctl.sample(**{**SPEC, "samples": 310}))
os.write(tell, b".")
join(process)
""")
