import sys

from mechcad.cli import program

if __name__ == "__main__":
    sys.exit(program())
