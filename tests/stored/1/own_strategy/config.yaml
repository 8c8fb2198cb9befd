instances: [PSY_H_H]
strategies: [regular, optimal, "steady.py:steady", "steady:late", early.py]
