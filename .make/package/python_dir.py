"""python_dir.py PREFIX: prints the folder under PREFIX in which this Python looks for packages, or
else the usual one."""

import site
import sys
from pathlib import Path

libraries = Path(sys.argv[1], "lib")
searched = map(Path, [*site.getsitepackages(), site.getusersitepackages()])
usual = libraries / "python{}.{}".format(*sys.version_info) / "site-packages"
print(next((folder for folder in searched if folder.parent.parent == libraries), usual))
