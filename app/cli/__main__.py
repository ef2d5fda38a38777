"""`python -m app.cli`, for where the scripts folder is not on PATH."""

from app.cli import main

if __name__ == "__main__":
    main()
