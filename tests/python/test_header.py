"""The package's view of the library, against what the compiler makes of kerrnit.h."""

import pytest

import kerrnit
from kerrnit import _native
from tests import header

KINDS = {"double": "f", "int": "i", "size_t": "u", "bool": "b", "char": "S"}


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    return header.layout(header.TODAY, tmp_path_factory.mktemp("layout"))


def test_the_dtype_of_every_struct(layout):
    for name, declared in header.structs(header.TODAY).items():
        found = _native.dtype(name)
        assert [found.itemsize] == layout[name]
        assert list(found.names) == [field for field, _ in declared]
        for field, c_type in declared:
            member, offset = found.fields[field]
            assert [offset, member.itemsize] == layout[f"{name}.{field}"], field
            while member.subdtype:
                member = member.base
            assert c_type not in KINDS or member.kind == KINDS[c_type], field


def test_every_function_and_constant_is_there(layout):
    for name in header.functions(header.TODAY):
        assert callable(getattr(_native, name.removeprefix("kerrnit_")))
    for name in header.constants(header.TODAY):
        assert [getattr(_native, name.removeprefix("KERRNIT_"))] == layout[name]


@pytest.mark.parametrize(
    ("fields", "struct"),
    [
        (kerrnit.Geodesic._fields, "geodesic"),
        (kerrnit.GeodesicPoints._fields, "geodesic_point"),
        (kerrnit.Coefficients._fields, "coefficients"),
        (kerrnit.Acceleration._fields[1:], "acceleration"),
    ],
)
def test_a_tuple_has_all_that_the_library_gives(fields, struct):
    assert fields == _native.dtype("kerrnit_" + struct).names
