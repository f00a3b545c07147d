using AggregationService.Tables.Formats;
using AggregationService.Tables.Panels;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class PanelTableTests
{
    private const string Hub =
        "model_id,reference_date,target,horizon,location,target_end_date,output_type,output_type_id,value\n";

    [Theory]
    [InlineData("series,origin,target,a,b\n01,2026-03-01,2026-03-02,1,2", "")]
    [InlineData("unique_id,ds,cutoff,a,a-lo-80,b\n01,2026-03-02,2026-03-01,1,0,2", "")]
    [InlineData("unique_id,ds,a,b\n01,2026-03-02,1,2", "issued=2026-03-01")]
    [InlineData("item_id,timestamp,model,mean,0.1\n01,2026-03-02,b,2,0\n01,2026-03-02,a,1,0", "issued=2026-03-01")]
    [InlineData("shop;made;für;a;b\n01;01.03.2026;02.03.2026;1;2", "series=shop&origin=made&target=für&dates=dmy")]
    [InlineData(Hub + "b,2026-03-01,flu,0,01,2026-03-02,mean,NA,2\na,2026-03-01,flu,0,01,2 Mar 2026,mean,NA,1", "")]
    [InlineData("""[{"series": "01", "origin": "2026-03-01", "target": "2026-03-02", "a": 1, "b": 2}]""", "")]
    [InlineData("""[{"unique_id": "01", "cutoff": 1772323200000, "ds": 1772409600000, "a": 1, "b": 2}]""", "")]
    public void Each_convention_gives_the_same_row(string text, string query) =>
        Assert.Equal("01 2026-03-01>2026-03-02: a=1 b=2", Forecasts(text, query).Print());

    [Theory]
    [InlineData(
        "store,item,t,a\nx/y,z,2,1\nx,y/z,2,1",
        "series=store,item&issued=1",
        @"x\/y/z 1>2: a=1 | x/y\/z 1>2: a=1"
    )]
    [InlineData("series,t,a\nNA,2,1\n1,2,1\n01,2,1", "issued=1", "NA 1>2: a=1 | 1 1>2: a=1 | 01 1>2: a=1")]
    [InlineData("year,week,a,y\n2026,9,1,2", "", "series >2026-02-23: a=1 → 2")]
    [InlineData(
        "date,hour,a\n2026-03-01,7,1",
        "target=date,hour&issued=2026-03",
        "series 2026-03-01>2026-03-01T07:00:00: a=1"
    )]
    [InlineData("origin,target,a,y\n,1,,5\n1,2,,", "", "series >1: → 5 | series 1>2:")]
    [InlineData("item_id,timestamp,a,target\nA,2026-03-02,1,5", "", "A >2026-03-02: a=1 → 5")]
    [InlineData("cutoff,ds,variable,value\n1,2,a,1\n,2,y,5", "", "series 1>2: a=1 | series >2: → 5")]
    [InlineData("model,cutoff,ds,value,y\na,1,2,1,5\nb,1,2,1,6", "", "series 1>2: a=1 b=1 → 5 | series >2: → 6")]
    public void Series_times_and_outcomes_are_passed_on_as_they_are_meant(string text, string query, string rows) =>
        Assert.Equal(rows, Forecasts(text, query).Print());

    [Theory]
    [InlineData("B,1,2,x,1", "B", "'x'")]
    [InlineData("B,1,soon,1,1", "B", "'soon'")]
    [InlineData("B,,2,1,1", "B", "column 2")]
    [InlineData(",1,2,1,1", null, "series is empty")]
    [InlineData("B,1,2", null, "ends before")]
    [InlineData("B,1,2,1,5,7", null, "does not name")]
    public void One_bad_row_costs_one_row(string row, string? series, string cause)
    {
        var file = Forecasts($"series,origin,target,a,y\nA,1,2,1,\n{row}\nC,1,2,inf,");

        Assert.Equal("A 1>2: a=1 | C 1>2: a=Infinity", file.Print());
        var problem = Assert.Single(file.Table.Problems);
        Assert.Equal((3, series), (problem.Row, problem.Series));
        Assert.Contains(cause, problem.Detail);
        Assert.StartsWith("In column", problem.Detail);
    }

    [Theory]
    [InlineData("10", "20", "-10", "10")]
    [InlineData("2026-01-10", "2026-01-17", "2025-12-27", "2026-01-10")]
    [InlineData("2026-04-30", "2026-05-31", "2026-02-28", "2026-04-30")]
    [InlineData("2026-01-01", "2026-04-01", "2025-07-01", "2026-01-01")]
    public void A_backtest_with_only_horizons_counts_them_back_in_steps(
        string first,
        string second,
        string twoBefore,
        string oneBefore
    )
    {
        var source = Source([File($"ds,horizon,a,y\n{first},2,1,1\n{second},1,1,1")]);

        var file = PanelReader.Forecasts(source, Target() with { IsWholeHistory = true }, default);

        Assert.Equal([twoBefore, oneBefore], file.Table.Rows.Select(row => row.Origin.ToString()));
        file.Reading.HasNote("'horizon'", "delay");
    }

    [Fact]
    public void A_series_is_the_same_however_its_spaces_and_accents_are_stored() =>
        Assert.Single(
            Outcomes("series,target,y\nSão Paulo,1,1\nSa\u0303o\u00A0Paulo ,2,1")
                .Table.Rows.DistinctBy(row => row.Series)
        );

    [Fact]
    public void A_table_whose_outcomes_come_apart_needs_no_origin()
    {
        var apart = Target() with { IsWholeHistory = true, HasOutcomesApart = true };

        Assert.Equal("A >2: a=1", PanelReader.Forecasts(Source([File("series,ds,a\nA,2,1")]), apart, default).Print());
    }

    [Fact]
    public void A_bad_outcome_does_not_cost_its_forecast()
    {
        var file = Forecasts("origin,target,a,y\n1,2,1,#REF!");

        Assert.Equal(("series 1>2: a=1", 2), (file.Print(), Assert.Single(file.Table.Problems).Row));
    }

    [Fact]
    public void Of_two_numbers_for_one_model_neither_stands()
    {
        var file = Forecasts("model,cutoff,ds,value\na,1,2,1\nb,1,2,2\na,1,2,3\nb,1,2,2");

        Assert.Equal(("series 1>2: a=Infinity b=2", 4), (file.Print(), Assert.Single(file.Table.Problems).Row));
    }

    [Fact]
    public void A_long_table_reads_the_same_in_any_order_of_its_rows()
    {
        var lines = (
            from model in "abc"
            from series in "AB"
            from target in "23"
            from level in "159"
            select $"{model},{series},1,{target},0.{level},{level}{(int)model}"
        ).ToArray();
        IEnumerable<string> Rows() =>
            Forecasts($"model,series,origin,target,level,value\n{string.Join('\n', lines)}", forecast: Deciles)
                .Print()
                .Split(" | ")
                .Order();

        var expected = Rows().ToList();
        Assert.Contains("B 1>3: a=197/597/997 b=198/598/998 c=199/599/999", expected);
        for (var seed = 0; seed < 20; seed++)
        {
            new Random(seed).Shuffle(lines);
            Assert.Equal(expected, Rows());
        }
    }

    [Fact]
    public void A_task_column_gives_its_one_value_and_a_name_that_goes_with_the_series_does_not()
    {
        var text =
            "model_id,origin_date,Target,location,location_name,variant,target_end_date,output_type_id,value\n"
            + "a,1,flu,01,Alabama,H3,2,NA,1\na,1,flu,02,Alaska,H3,2,NA,1";

        Assert.Equal(
            new Dictionary<string, string> { ["target"] = "flu", ["variant"] = "H3" },
            Forecasts(text).Table.Task
        );
        Assert.Empty(Forecasts(text, "series=location,variant&where=target=flu").Table.Task);
    }

    [Fact]
    public void A_forecast_under_a_name_for_outcomes_is_not_trusted_as_an_expert()
    {
        var file = Forecasts("cutoff,ds,a,sales\n1,2,1,5");

        Assert.Equal("series 1>2: a=1", file.Print());
        file.Reading.HasNote("outcome=sales");
    }

    [Theory]
    [InlineData("series,target,outcome\nA,2,5\nB,2,NA", "A >2: → 5")]
    [InlineData("series,target,void\nA,2,true\nB,2,false", "A >2: void")]
    [InlineData("unique_id,ds,cutoff,y,ets\nA,2,0,5,1\nA,2,1,5,2", "A >2: → 5 | A >2: → 5")]
    [InlineData(
        "location,target_end_date,observation,as_of\nA,2,5,3\nA,2,6,4",
        "A >2: → 5 as of 3 | A >2: → 6 as of 4"
    )]
    [InlineData("date,location,location_name,value,weekly_rate\n2026-01-03,US,US,5,0.1", "US >2026-01-03: → 5")]
    [InlineData(
        "location,target_end_date,output_type,output_type_id,oracle_value\nA,2,quantile,NA,5\nA,2,pmf,up,1",
        "A >2: → 5"
    )]
    [InlineData("item_id,timestamp,target\nA,2026-01-03,5", "A >2026-01-03: → 5")]
    [InlineData("series,date,units sold\nA,2026-01-03,5", "A >2026-01-03: → 5")]
    public void A_table_of_outcomes_is_read_in_each_convention(string text, string rows) =>
        Assert.Equal(rows, Outcomes(text).Print());

    [Fact]
    public void Every_kind_of_forecast_and_outcome_is_read()
    {
        var vector = new ForecastOptions { Kind = ForecastKind.Vector, Size = 2 };
        var classes = new ForecastOptions { Kind = ForecastKind.Distribution, Labels = ["up", "down"] };

        Assert.Equal(
            "series 1>2: a=3/4 → 5/6",
            Forecasts("origin,target,a[1],a[2],y[1],y[2]\n1,2,3,4,5,6", "", vector).Print()
        );
        Assert.Equal(
            "series 1>2: a=0.3/0.7",
            Forecasts("model,origin,target,label,value\na,1,2,down,0.7\na,1,2,Up,0.3", "", classes).Print()
        );
        Assert.Equal("series >2: → 5/6", Outcomes("""[{"target": 2, "outcome": [5, 6]}]""", "", vector).Print());
        Assert.Equal("series >2: → 5/6", Outcomes("target,component,y\n2,2,6\n2,1,5", "", vector).Print());
        Assert.Equal("series >2: → up", Outcomes("target,outcome\n2,UP", "", classes).Print());
        Assert.Equal(
            "series >2: → 1",
            Outcomes("target,outcome\n2,TRUE", "", new() { Kind = ForecastKind.Binary }).Print()
        );
    }

    [Fact]
    public void A_zoned_time_in_parquet_keeps_its_local_midnight()
    {
        var source = Source([TableFile.Of(Fixture("zoned-panel.parquet"))], Query("issued=2026-03-28"));

        Assert.Equal(
            "007 2026-03-28>2026-03-29T00:00:00+01:00: ets=1.5 | 007 2026-03-28>2026-03-30T00:00:00+02:00: ets=2.5",
            PanelReader.Forecasts(source, Target(Point), default).Print()
        );
    }

    [Theory]
    [InlineData("origin,target,a\n1,2,1\n1,3,1", "\n1,4,1")]
    [InlineData("model,origin,target,value\na,1,2,1\nb,1,2,1\na,1,3,1", "\na,1,4,1")]
    public void A_table_at_the_limit_is_read_and_one_over_it_is_refused(string text, string more)
    {
        var limits = new Limits { TableForecasts = 2 };

        Assert.Equal(2, Forecasts(text, limits: limits).Table.Rows.Count);
        Assert.Equal(
            RefusalKind.TooLarge,
            Assert.Throws<RefusalException>(() => Forecasts(text + more, limits: limits)).Kind
        );
    }

    [Theory]
    [InlineData("unique_id,ds,a,y\nA,1,1,1\nB,1,1,1", "", true)]
    [InlineData("ds,cutoff,a,y\n1,0,1,1\n2,0,1,1", "", true)]
    [InlineData("ds,horizon,a,y\n1,1,1,1\n1,2,1,1", "", true)]
    [InlineData("ds,horizon,a,y\n1,1,1,1\n2,2,1,1", "", false)]
    [InlineData("shop,ds,a,y\nA,1,1,1", "series=shop", true)]
    [InlineData("unique_id,ds,a,y\nA,1,1,1\nB,1,1,1", "where=unique_id=A", false)]
    [InlineData("unique_id,ds,cutoff,a,y\nA,2026-02,2026-01,1,1\nA,2026-03,2026-02,1,1", "", false)]
    [InlineData("location,date,a,y\nRome,2026-01-01,1,1\nOslo,2026-01-02,1,1", "", false)]
    [InlineData("unique_id,ds,a,y\nA,1,1,1\nB,1,1,1", "key=unique_id,ds", false)]
    [InlineData("round,a,y\nmon,1,1", "", false)]
    public void A_history_of_several_series_or_horizons_is_a_panels(string text, string query, bool isPanel) =>
        Assert.Equal(isPanel, PanelReader.IsPanel(Source([File(text)], Query(query)), Target(), default));
}
