from casesquared._front.start import run

if __name__ == "__main__":
    run()
