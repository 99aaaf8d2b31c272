import pytest

from models.errors import InputError
from testbed.fault import Fault
from testbed.faults import KINDS, Injection
from testbed.faults.catalogue import load_faults
from testbed.faults.description import example
from tests.testbed.faults.steady import CONFIG, SteadyWorld


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "faults.toml").write_bytes(text.encode(encoding))
    return load_faults(tmp_path / "faults.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_is_read(tmp_path, encoding):
    text = 'version = 1\r\n[[fault]]\r\nkind = "wheel_scale"\r\ntarget = "b"\r\nstart = 2\r\nparameters.share = 0.2\r\n'
    assert loaded(tmp_path, text, encoding) == (Fault("wheel_scale", "b", 2.0, None, {"share": 0.2}),)


def test_every_example_that_the_catalogue_prints_loads(tmp_path):
    faults = loaded(tmp_path, "\n".join(map(example, KINDS.values())))
    assert [fault.kind for fault in faults] == list(KINDS)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('kind = "wheel_scal"', "line 2: fault.1..kind .*did you mean wheel_scale"),
        ('kind = "wheel_scale"', "line 1: fault.1..target must name the boards"),
        ('kind = "wheel_scale"\ntarget = "d"', "line 3: .*letters from a, b and c"),
        ('kind = "balise_missed"\ntarget = "a"', "line 3: .*all boards share"),
        ('kind = "link_cut"\ntarget = "a"', "line 3: .*two ends"),
        ('kind = "gnss_bias"\nparameters.sise = 1', "line 3: .*which takes size"),
        ('kind = "gnss_noise"\nparameters.sigma = -1', "line 3: .*above 0"),
        ('kind = "gnss_bias"\nparameters.size = nan', "line 3: .*finite"),
        ('kind = "gnss_bias"\nstart = -1', "line 3: fault.1..start"),
        ('kind = "imu_bias"\ntarget = "a"\nparameters.axis = 3', "line 4: .*from 0 to 2"),
        ('kind = "no_such_module:Fault"', "line 2: .*cannot be loaded"),
        ('kind = "json:JSONDecoder"', "line 2: .*not a subclass"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, lines, message):
    with pytest.raises(InputError, match=f"faults.toml, {message}"):
        loaded(tmp_path, f"[[fault]]\n{lines}\n")


def test_a_file_without_faults_is_refused(tmp_path):
    with pytest.raises(InputError, match="states no fault"):
        loaded(tmp_path, "# nothing\n")


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([Fault("adhesion_low")], "needs a simulated train"),
        ([Fault("gnss_dead"), Fault("wheel_dead")], "fault 2: target"),
        ([Fault("gnss_dead")] * 201, "at most 200"),
    ],
)
def test_faults_given_in_python_are_checked_too(faults, message):
    with pytest.raises(InputError, match=message):
        Injection(SteadyWorld(1), faults, CONFIG)
