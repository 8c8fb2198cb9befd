"""Adds Snakemake to an install from source wherever it can be compiled.

It needs `immutables`, which has no wheels for the newest Pythons, and no marker can ask whether there is a compiler.
"""

import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.requirements import Requirement

FIRST_WITHOUT_WHEELS = (3, 14)  # as in the markers of pyproject.toml


def can_compile() -> bool:
    from setuptools import Distribution, Extension

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
        probe = Extension("probe", [str(source)], include_dirs=[sysconfig.get_path("include")])
        build = Distribution({"ext_modules": [probe]}).get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            build.ensure_finalized()
            build.run()
        except Exception:  # each platform fails in its own way
            return False
    return True


class StudyHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.version_info[:2] >= FIRST_WITHOUT_WHEELS and can_compile():
            here = f"python_version == '{sysconfig.get_python_version()}' and sys_platform == '{sys.platform}'"
            for wanted in map(Requirement, self.metadata.core.optional_dependencies["study"]):
                if wanted.marker is None or wanted.marker.evaluate():
                    build_data["dependencies"].append(f"{wanted.name}{wanted.specifier}; {here}")
