from coincide._cli import main

main()
