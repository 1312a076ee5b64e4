from sonorant.cli import main

main()
