"""How inner loops are compiled and spread over threads, and the shared type aliases."""
