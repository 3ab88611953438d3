"""A released import path. The encoding lives in `incflow.certificate.values`."""

from incflow.certificate.values import decode, encode, encode_labels

__all__ = ["decode", "encode", "encode_labels"]
