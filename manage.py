#!/usr/bin/env python
from network_intel.cli import main

if __name__ == "__main__":
    main()
