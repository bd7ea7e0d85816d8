import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads crawl when the tests run side by side
