"""A released import path. The file format lives in `incflow.certificate`."""

from incflow.certificate import KINDS, Certificate, kind_of
from incflow.certificate.storage import VERSION

__all__ = ["KINDS", "VERSION", "kind_of", "load", "save"]

load, save = Certificate.load, Certificate.save
