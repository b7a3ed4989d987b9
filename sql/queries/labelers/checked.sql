-- The labelers whose definitions need no new look yet. A time too far ahead is from a clock that was wrong.
SELECT did FROM labelers WHERE next_check_at BETWEEN utc_now() AND utc_now() + INTERVAL 2 DAY;
