from fadec_sim.cli import main

main()
