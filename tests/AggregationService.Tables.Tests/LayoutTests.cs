using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class LayoutTests
{
    private const string Hub = """
        model_id,reference_date,location,target_end_date,output_type,output_type_id,value,observed
        a,2026-01-08,US,2026-01-15,quantile,0.9,6,5
        a,2026-01-08,US,2026-01-15,quantile,0.1,4,5
        b,2026-01-01,US,2026-01-08,quantile,0.1,1,2
        b,2026-01-01,US,2026-01-08,quantile,0.9,3,2
        b,2026-01-09,US,2026-01-15,quantile,0.10,3,
        b,2026-01-09,US,2026-01-15,quantile,0.9000000000000001,7,5

        """;

    private const string HubSteps = "2026-01-08: b=1/3 → 2 | 2026-01-15: a=4/6 b=3/7 → 5";

    [Fact]
    public void The_query_names_the_columns_where_a_guess_would_be_wrong()
    {
        var file = Read(
            "date,time,y,weight,temp,site,load\nmon,08:00,1,2,3,x,4",
            new()
            {
                Key = "date,time",
                Outcome = "LOAD",
                Experts = "y,weight",
                Features = "temp",
            }
        );

        Assert.Equal("mon 08:00: y=1 weight=2 temp=3 → 4", file.Print());
        Assert.Equal(["site"], file.Reading.Ignored);
        Assert.Equal(["temp"], file.Reading.Features);
        IsRefused(() => Read("t,a,y\n1,1,2", new() { Ignore = "b" }), "ignore", "'b'");
    }

    [Fact]
    public void A_steps_own_members_have_columns_and_the_reading_says_so()
    {
        var file = Read(
            "round,a,outcome,Discount,weight,as_of,final,void\nr,1,2,0.9,3,2026-03-02,TRUE,\nr,,,0.9,3,2026-03-03,,yes"
        );

        Assert.Equal(
            (0.9, 3.0, new DateTimeOffset(2026, 3, 2, 0, 0, 0, default), true),
            (file.Steps[0].Discount, file.Steps[0].Weight, file.Steps[0].AsOf, file.Steps[0].Final)
        );
        Assert.Equal(
            (false, true, null, ("Row", 3)),
            (file.Steps[1].Opens, file.Steps[1].Void, file.Steps[1].Weight, file.Steps[1].Place)
        );
        Assert.Contains(file.Reading.Notes, note => note.Contains("'weight'", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("t,a[0.9],a[0.1],b[0.1],b[0.9],y\n1,3,1,,,2", ForecastKind.Quantiles, "1: a=1/3 → 2")]
    [InlineData("t,a[home],a[None],y\n1,0.4,0.6,none", ForecastKind.Distribution, "1: a=0.4/0.6 → None")]
    [InlineData("t,a[0..1],a[1..5],y\n1,0.4,0.6,3", ForecastKind.Distribution, "1: a=0.4/0.6 → 3")]
    [InlineData("t,a[1],a[2],y[2],y[1]\n1,5,6,8,7", ForecastKind.Vector, "1: a=5/6 → 7/8")]
    [InlineData("t,a [MW],b [MW],y [MW]\n1,5,6,7", ForecastKind.Point, "1: a [MW]=5 b [MW]=6 → 7")]
    public void Brackets_in_the_header_tell_the_kind_of_forecast(string text, ForecastKind kind, string steps) =>
        Assert.Equal((kind, steps), (Read(text).Forecast.Kind, Read(text).Print()));

    [Fact]
    public void A_known_kind_allows_other_spellings()
    {
        var quantiles = new ForecastOptions { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.9] };

        Assert.Equal(
            "1: my_a=1/3 b=4/5 → 2",
            Read("t,my_a_0.1,my_a_0.9,b q0.1,b 90%,y\n1,1,3,4,5,2", forecast: quantiles).Print()
        );
        Assert.Equal("1: a=1 → 0", Read("t,a,y\n1,yes,FALSE", forecast: new() { Kind = ForecastKind.Binary }).Print());
        Assert.Equal(
            "1: a=5/6 → 7/8",
            Read("t,a_1,a_2,y_1,y_2\n1,5,6,7,8", forecast: new() { Kind = ForecastKind.Vector, Size = 2 }).Print()
        );
        IsRefused(() => Read("t,a[0.1],a[0.9],y\n1,1,,2", forecast: quantiles), "Row 2, column 3", "all 2 or none");
        IsRefused(
            () => Read("t,a[0.1],a[0.5],y\n1,1,2,2", forecast: quantiles),
            "no column for 0.9",
            "levels 0.1, 0.9"
        );
    }

    [Fact]
    public void A_hubs_file_gives_rounds_in_the_order_of_their_dates()
    {
        var file = Read(Hub);

        Assert.Equal((HubSteps, "long"), (file.Print(), file.Reading.Layout));
        Assert.Equal([0.1, 0.9], file.Forecast.Levels);
        Assert.Equal(
            "2026-01-08: b=1 → 2 | 2026-01-15: a=4 b=3 → 5",
            Read(Hub, new() { Where = ["output_type_id=0.1"] }).Print()
        );
    }

    [Fact]
    public void Several_series_in_one_file_are_refused_until_one_is_chosen()
    {
        const string Both =
            Hub + "c,2026-01-01,CA,2026-01-08,quantile,0.1,1,2\nc,2026-01-01,CA,2026-01-08,quantile,0.9,1,2";

        IsRefused(() => Read(Both), "Row 8, column 3 ('location')", "where=");
        Assert.Equal(HubSteps, Read(Both, new() { Where = ["Location=us"] }).Print());
    }

    [Theory]
    [InlineData("model,target,level,value\na,w1,0.1,1\na,w1,0.9,3\ntruth,w1,,2", null, "w1: a=1/3 → 2")]
    [InlineData("model;date;value;y\na;1;1.300;1.523\nb;1;1.449,5;1.523", null, "1: a=1300 b=1449.5 → 1523")]
    [InlineData(
        "team,round,label,probability,outcome\na,m,home,0.7,away\na,m,away,0.3,away",
        null,
        "m: a=0.7/0.3 → away"
    )]
    [InlineData(
        "model,forecast_date,target_date,horizon,value,y\na,d,e,1,6,8\na,d,d,0,5,7",
        ForecastKind.Vector,
        "d: a=5/6 → 7/8"
    )]
    public void A_long_file_holds_any_kind(string text, ForecastKind? kind, string steps) =>
        Assert.Equal(steps, Read(text, forecast: new() { Kind = kind }).Print());

    [Theory]
    [InlineData(Hub + "a,2026-01-08,US,2026-01-15,quantile,0.1,4.5,5", "Row 8, column 7", "earlier row gives 4")]
    [InlineData(Hub + "c,2026-01-08,US,2026-01-15,quantile,0.1,4,6", "Row 8, column 8", "another outcome")]
    [InlineData(Hub + "c,2026-01-08,US,2026-01-15,quantile,0.1,4,5", "Row 2, column 6", "'c' has no number for 0.9")]
    [InlineData(Hub + "c,2026-01-08,US,2026-01-15,quantile,high,4,5", "Row 8, column 6", "where=")]
    [InlineData("model,date,value,y\na,02/01/2026,1,2\nb,01/02/2026,1,2\nb,02/01/2026,1,2", "column 2", "order=file")]
    public void A_long_file_that_contradicts_itself_is_refused(string text, string place, string cause) =>
        IsRefused(() => Read(text), place, cause);

    [Theory]
    [InlineData("key", "8: a=3 → 0 | 9: a=2 → 0 | 10: a=1 → 0")]
    [InlineData("file", "10: a=1 → 0 | 9: a=2 → 0 | 8: a=3 → 0")]
    public void A_file_that_runs_backwards_is_taken_in_the_order_asked_for(string order, string steps) =>
        Assert.Equal(steps, Read("t,a,y\n10,1,0\n9,2,0\n8,3,0", new() { Order = order }).Print());

    [Theory]
    [InlineData("t,a,b,y\n1,1,1,1\n2,1,1,1", "t,a,b,y\n1,1,1,1\n2,1,1,1\n3,1,1,1", "steps")]
    [InlineData("t,a,b,y\n1,1,1,1", "t,a,b,c,y\n1,1,1,1,1", "experts")]
    [InlineData("model,t,value\na,1,1\nb,2,1", "model,t,value\na,1,1\nb,2,1\nb,3,1", "steps")]
    [InlineData("model,t,value\na,1,1\nb,1,1", "model,t,value\na,1,1\nb,1,1\nc,1,1", "experts")]
    [InlineData("t,a[0.1],a[0.2],a[0.3],y\n1,1,1,1,1", "t,a[0.1],a[0.2],b[0.1],b[0.2],y\n1,1,1,1,1,1", "numbers")]
    public void A_file_at_a_limit_is_read_and_one_over_it_is_refused(string at, string over, string what)
    {
        var limits = new Limits
        {
            BatchSteps = 2,
            Experts = 2,
            NumbersPerRound = 3,
        };

        Assert.NotEmpty(Read(at, limits: limits).Steps);
        var refusal = Assert.Throws<RefusalException>(() => Read(over, limits: limits));
        Assert.Equal(RefusalKind.TooLarge, refusal.Kind);
        Assert.Contains(what, refusal.Message);
    }

    [Fact]
    public void Empty_cells_cannot_take_far_more_memory_than_the_largest_batch()
    {
        var experts = Enumerable.Range(0, 100).Select(expert => $"e{expert}");
        var rows = Enumerable.Range(0, 30).Select(round => $"{round},1,1{new string(',', 99)}\n");
        var sparse = $"t,y,{string.Join(',', experts)}\n{string.Concat(rows)}";

        IsRefused(() => Read(sparse, limits: new() { BatchBytes = sparse.Length }), "cells in this table");
    }
}
