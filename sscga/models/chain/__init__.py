"""What green-chain and triple-bottom-line share: one facility opens at each stage of a chain."""
