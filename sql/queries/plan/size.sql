-- How many labels and matches are stored, which decides in how many parts a full plan is made. A match weighs more.
SELECT (SELECT count(*) FROM labels) + 5 * (SELECT count(*) FROM matches) AS size;
