"""Runs gunicorn or Celery as `python -m` would, once our packages are loaded.

Both put the working directory first on the path, where a `jobs` folder or a `lists.py` would stand in for one of them.
"""

import os
import runpy
import sys

import django

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "network_intel.settings")
    django.setup()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
