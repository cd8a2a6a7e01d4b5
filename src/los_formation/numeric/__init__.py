"""The subset of Python in which numeric code is written: kernels, records and vectors."""
