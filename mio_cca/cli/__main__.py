from mio_cca.cli.app import main

main()
