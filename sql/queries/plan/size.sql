-- How many labels are stored, which decides in how many parts a full plan is made.
SELECT count(*) AS labels FROM labels;
