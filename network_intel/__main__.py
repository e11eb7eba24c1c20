from network_intel.cli import main

main()
