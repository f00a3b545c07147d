using System.Text;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Formats.Parquet;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Writing;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class AnswerTests
{
    [Theory]
    [InlineData(
        "ds,a,unique_id\n3/14/26 0:00,1,007\nbad,1,8\n3/15/26 0:00,2,-9",
        "ds,unique_id,combined\n3/14/26 0:00,007,1\n3/15/26 0:00,-9,2"
    )]
    [InlineData(
        "series,ds,a\n=1+1,2026-03-14,1\n\"x, y\",2026-03-14,2",
        "series,ds,combined\n'=1+1,2026-03-14,1\n\"x, y\",2026-03-14,2"
    )]
    [InlineData("ds,variable,value\n2026-03-14,b,2\n2026-03-14,a,1", "ds,variable,value\n2026-03-14,combined,1")]
    public void The_answer_has_the_users_keys_in_their_spelling(string text, string answer) =>
        Assert.Equal(answer, Csv(Forecasts(text, "issued=2026-03-01")));

    [Theory]
    [InlineData("t,a,a-lo-80,a-hi-80\n2,5,4,6", "t,combined-lo-80,combined,combined-hi-80\n2,4,5,6")]
    [InlineData("t,model,mean,0.1,0.5,0.9\n2,a,5,4,5,6", "t,model,0.1,0.5,0.9\n2,combined,4,5,6")]
    [InlineData("""[{"t": 2, "a": [4, 5, 6]}]""", "t,combined[0.1],combined[0.5],combined[0.9]\n2,4,5,6")]
    public void Quantiles_are_written_as_they_came(string text, string answer) =>
        Assert.Equal(answer, Csv(Forecasts(text, "issued=1", Deciles)));

    [Fact]
    public void A_table_can_come_back_whole_with_intervals()
    {
        var file = Forecasts("t,a,remark\n2,5,fine\n3,x,broken", "issued=1");

        Assert.Equal(
            "t,a,remark,combined,combined-lo-97.5,combined-hi-97.5\n2,5,fine,5,4,6\n3,x,broken,,,",
            Text(Write(file, TableFormat.Csv, [0.975], withInputs: true))
        );
    }

    [Theory]
    [InlineData("t,a,combined,y\n2,5,0,1\n1,6,0,1", "order=key&ignore=combined", "t,a,y,combined\n2,5,1,2\n1,6,1,3")]
    [InlineData("model,t,value,y\na,2,5,1\na,1,6,1\nb,1,7,1", "", "model,t,value\ncombined,2,2\ncombined,1,3")]
    public void A_sessions_table_is_answered_in_its_own_order(string text, string query, string answer)
    {
        var file = Read(text, Query(query));
        var byRow = file.Steps.ToDictionary(
            step => step.Place.Value.Number,
            step => new Issued([step.Place.Value.Number], [])
        );
        using var bytes = new MemoryStream();
        var writer = TableWriter.Create(TableFormat.Csv, bytes);

        file.WriteAnswer(writer, byRow.GetValueOrDefault, [], withInputs: true, default);
        writer.Finish();

        Assert.Equal(answer, Text(bytes.ToArray()));
    }

    [Fact]
    public void A_hubs_files_give_a_file_to_submit()
    {
        const string Header = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value";
        const string Task = "2026-01-10,flu,-1,2026-01-03,01,quantile";
        TableFile[] files =
        [
            File(
                $"{Header}\n{Task},0.100,1\n{Task},0.500,2\n{Task},0.900,3\n2026-01-10,peak,NA,NA,01,quantile,0.5,9",
                "a/2026-01-10-team-a.csv"
            ),
            TableFile.Of(
                Gzipped(Encoding.UTF8.GetBytes($"{Header}\n{Task},0.1,4\n{Task},0.5,5\n{Task},0.9,6")),
                @"b\2026-01-10-team-b.v2.csv.gz"
            ),
        ];

        var file = PanelReader.Forecasts(Source(files, Query("where=target=flu")), Skipping(), default);

        Assert.Equal("01 2026-01-10>2026-01-03: team-a=1/2/3 team-b.v2=4/5/6", file.Print());
        Assert.Equal($"{Header}\n{Task},0.100,1\n{Task},0.500,2\n{Task},0.900,3", Csv(file));
    }

    [Fact]
    public void A_parquet_answer_keeps_the_types_of_the_keys()
    {
        var options = Query("issued=2026-03-28&series=unique_id,store");
        var file = PanelReader.Forecasts(
            Source([TableFile.Of(Fixture("zoned-panel.parquet"))], options),
            Target(Point),
            default
        );

        var answer = TableFile.Of(Write(file, TableFormat.Parquet, [], withInputs: false));

        var table = new ParquetTable(answer, new(new(), _ => 0, 10, new SizeBudget(10_000, null, default)));
        Assert.Equal(
            [CellType.Text, CellType.Instant, CellType.Whole, CellType.Number],
            Enumerable.Range(0, 4).Select(table.TypeOf)
        );
        Assert.Equal(
            "007/4 2026-03-28>2026-03-28T23:00:00Z: combined=1.5 | 007/4 2026-03-28>2026-03-29T22:00:00Z: combined=2.5",
            PanelReader.Forecasts(Source([answer], options), Target(Point), default).Print()
        );
    }

    private static string Csv(PanelReading file) => Text(Write(file, TableFormat.Csv, [], withInputs: false));

    private static string Text(byte[] csv) => Encoding.UTF8.GetString(csv).ReplaceLineEndings("\n").TrimEnd();

    /// <summary>The forecast of each row is its first expert's prediction, give or take one.</summary>
    private static byte[] Write(PanelReading file, TableFormat format, double[] intervals, bool withInputs)
    {
        Issued First(int row)
        {
            var forecast = file.Table.Rows[row].Predictions.Values[..(file.Forecast.Levels?.Count ?? 1)];
            return new(forecast, []) { Intervals = intervals.Length == 0 ? [] : [forecast[0] - 1, forecast[0] + 1] };
        }

        using var bytes = new MemoryStream();
        var writer = TableWriter.Create(format, bytes);
        file.WriteAnswer(writer, First, intervals, withInputs);
        writer.Finish();
        return bytes.ToArray();
    }
}
