from planets.cli import main

main()
