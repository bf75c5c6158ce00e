"""The kernels as UDFs. Nothing heavy is imported here: a UDF loads Arrow, NumPy and its kernel when first called."""

from coincide_extension._udfs.registration import create, register
from coincide_extension._udfs.table import UDFS
from coincide_extension._udfs.tokens import CTRL_C, attach, release, running
from coincide_extension._udfs.udf import Udf

__all__ = ["CTRL_C", "UDFS", "Udf", "attach", "create", "register", "release", "running"]
