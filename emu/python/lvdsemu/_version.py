"""The oldest liblvdsemu that has every function and member which this module uses."""

VERSION = "1.1.0"
