# The only differences allowed in what the released programs print: wrong results, now corrected.

# Source::analyse gave the exact table's growth, spread, divergence and bounds for every table. These
# are the lines of Table::Rounded and Table::Shared. Their streams and rates are unchanged.
/^enumerative 6592 /s/1\.2289, .*\]/1.2295, 0.2364, 0.0099, 1.1530, 1.6820]/
/^enumerative 8609 /s/1\.2289, .*\]/1.2318, 0.0000, 0.0224, 1.1728, 1.6888]/
