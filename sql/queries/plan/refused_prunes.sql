FROM refused_prunes ORDER BY list;
