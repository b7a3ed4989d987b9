SELECT count(*) AS labels FROM labels;
