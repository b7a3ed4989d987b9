-- The lists that were not pruned because they would lose over half their members. Reads refused_prunes.
FROM refused_prunes ORDER BY list;
