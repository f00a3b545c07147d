using System.Globalization;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class HeldOutcomeTests
{
    private const string TwoAhead = "1: a=1 | 2: a=2 | 1: → 7 | 3: a=3 → 9 | 2: → 8";

    [Theory]
    [InlineData("ds,cutoff,a,y\n1,-1,1,7\n2,0,2,8\n3,1,3,9")]
    [InlineData("origin,target,a,outcome\n-1,1,1,7\n0,2,2,8\n1,3,3,9")]
    [InlineData("model,reference_date,t,value,y\na,1,3,3,9\na,-1,1,1,7\na,0,2,2,8")]
    [InlineData(
        "round,date,issued,a,y\n1,2026-03,2026-01,1,7\n2,2026-04,2026-02,2,8\n3,2026-05,2026-03,3,9",
        "key=round"
    )]
    public void An_outcome_waits_until_it_could_have_been_known(string text, string query = "")
    {
        var file = Read(text, Query(query));

        Assert.Equal(TwoAhead, file.Print());
        file.Reading.HasNote("2 outcomes", "origin=none");
    }

    [Theory]
    [InlineData("ds,cutoff,a,y\n1,0,1,7\n2,1,2,8", "")]
    [InlineData("ds,cutoff,a,y\n1,0,1,7\n2,0,2,8", "origin=none")]
    public void One_that_was_known_in_time_stays_with_its_round(string text, string query) =>
        Assert.Equal("1: a=1 → 7 | 2: a=2 → 8", Read(text, Query(query)).Print());

    [Fact]
    public void A_vector_waits_for_its_last_target() =>
        Assert.StartsWith(
            "2026-01-01: a=1/2 | 2026-01-02: a=3/4 → 8/9",
            Read(
                    "model,cutoff,ds,horizon,value,y\na,2026-01-01,2026-01-02,1,1,7\na,2026-01-01,2026-01-03,2,2,8\n"
                        + "a,2026-01-02,2026-01-03,1,3,8\na,2026-01-02,2026-01-04,2,4,9",
                    forecast: new() { Kind = ForecastKind.Vector }
                )
                .Print()
        );

    [Fact]
    public void No_round_opens_after_an_outcome_that_its_origin_could_not_know()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var origins = Enumerable.Range(0, 12).Select(target => target - random.Next(-1, 5)).ToArray();
            var steps = Read(
                $"ds,cutoff,a,y\n{string.Join('\n', origins.Select((origin, t) => $"{t},{origin},1,2"))}"
            ).Steps;
            var known = new List<int>();
            foreach (var step in steps)
            {
                var round = int.Parse(step.Round, CultureInfo.InvariantCulture);
                Assert.True(
                    !step.Opens || known.TrueForAll(t => t <= origins[round] && origins[t] < origins[round]),
                    $"Seed {seed}"
                );
                known.AddRange(step.Reports ? [round] : []);
            }

            Assert.Equal(Enumerable.Range(0, 12), known.Order());
        }
    }

    [Theory]
    [InlineData(true, null, 6, "the delay is 6")]
    [InlineData(true, 2, null, "The delay is 2, as given")]
    [InlineData(false, null, null, "No delay was used")]
    public void A_horizon_alone_is_a_hint_and_the_reply_says_what_was_made_of_it(
        bool isBacktest,
        int? given,
        int? delay,
        string note
    )
    {
        var target = Target() with { IsWholeHistory = isBacktest, Delay = given };
        var file = ReadFor("t,horizon,a,y\n1,7,1,2\n1,1,1,2\n2,7,1,2", target, "where=horizon=7");

        Assert.Equal(delay, file.Delay);
        file.Reading.HasNote(note);
    }

    [Theory]
    [InlineData("unique_id,ds,a,y\nA,1,1,2\nB,1,1,2", "several series")]
    [InlineData("shop,ds,a,y\n1,1,1,2\n2,1,5,6", "panel")]
    [InlineData("date,hour,a,y\n2026-01-01,0,1,2\n2026-01-01,1,5,6", "key=date,hour")]
    [InlineData("model,date,hour,value\na,2026-01-01,0,1\na,2026-01-01,1,5", "key=date,hour")]
    [InlineData("time,a,y\n2025-10-26 02:00,1,2\n2025-10-26 02:00,5,6", "daylight saving")]
    [InlineData("model,time,value\na,2025-10-26 02:00,1\na,2025-10-26 02:00,5", "daylight saving")]
    [InlineData("ds,cutoff,a,y\n3,1,1,2\n3,2,5,2", "several horizons")]
    [InlineData("model,ds,cutoff,value\na,3,1,1\na,3,2,1", "several horizons")]
    public void A_repeated_key_is_refused_with_both_rows_and_its_likely_cause(string text, string cause) =>
        IsRefused(() => Read(text), "Row 3", "row 2", cause);
}
