from driftwalk.program import main

main()
