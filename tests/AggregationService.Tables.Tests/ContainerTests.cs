using System.Text;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Steps;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class ContainerTests
{
    private const string Steps = "2026-01-05: gam=0.1 → 3 | 2026-01-06: gam=20.5 ar=7 → 4";

    private static readonly byte[] Csv = "date,gam,ar,y\n2026-01-05,0.1,,3\n2026-01-06,20.5,7,4\n"u8.ToArray();

    [Theory]
    [InlineData("indexed-float32.parquet")]
    [InlineData("row-numbers.parquet")]
    [InlineData("spark-times.parquet")]
    [InlineData("polars.parquet")]
    [InlineData("decimals-and-lists.parquet")]
    [InlineData("sheets.xlsx")]
    public void One_frame_gives_the_same_steps_and_keys_in_every_format_packed_or_not(string name)
    {
        var bytes = Fixture(name);

        Assert.All([bytes, Gzipped(bytes), Zipped(TableFile.Of(bytes, name))], file =>
            Assert.Equal(Steps, Read(file).Print())
        );
    }

    [Fact]
    public void A_workbook_says_which_sheet_was_read_and_keeps_its_errors_and_times()
    {
        var book = Fixture("sheets.xlsx");
        var hours = Source([TableFile.Of(book)], Query("sheet=hours&outcome=none"));

        Read(book).Reading.HasNote("only 'Load'", "sheet=");
        Assert.Equal(
            "2026-01-05 08:00:00: a=1.5 b=Infinity | 2026-01-05 09:00:00: a=2",
            StepReader.Read(hours, Skipping(), default).Print()
        );
        Assert.Equal(
            "2026-01-05 00:00:00: a=1 → 2 | 2026-01-05 01:00:00: a=3 → 4",
            Read(book, Query("sheet=Stamps&outcome=b")).Print()
        );
        IsRefused(() => Read(book, Query("sheet=Hours&outcome=none")), "Row 2, column 4", "#DIV/0!");
        IsRefused(() => Read(book, Query("sheet=Prices")), "'Prices'", "'Load'");
    }

    [Fact]
    public void Files_are_stacked_by_the_names_of_their_columns()
    {
        var zip = Zipped(
            File("y;DATE;ar;gam\n4;2026-01-06;7;20.5", "2.csv"),
            File("date,gam,y\n2026-01-05,0.1,3", "1.csv"),
            File("# About", "README.md"),
            File("\0\0", "__MACOSX/._1.csv")
        );

        Assert.Equal(Steps, Read(zip).Print());
        Read(zip).Reading.HasNote("2 files", "'README.md'");
        IsRefused(
            () => Read(Zipped(File("t,a,y\n1,1,2", "1.csv"), File("t,a,y\n2,x,2", "2.csv"))),
            "Row 4 (row 2 of '2.csv')"
        );
    }

    [Fact]
    public void Gzip_files_that_were_joined_are_read_whole() =>
        Assert.Equal(Steps, Read([.. Gzipped(Csv[..20]), .. Gzipped(Csv[20..])]).Print());

    [Fact]
    public void A_file_that_was_cut_short_is_never_read_as_a_shorter_table()
    {
        foreach (var whole in new[] { Gzipped(Csv), Zipped(TableFile.Of(Csv, "a.csv")), Fixture("polars.parquet") })
        {
            for (var length = 5; length < whole.Length; length += 1 + (whole.Length / 100))
            {
                IsRefused(() => Read(whole[..length]), "cut short");
            }
        }
    }

    [Theory]
    [InlineData(0xFC)]
    [InlineData(0xFF)]
    [InlineData(0x19)]
    public void A_parquet_footer_that_never_ends_is_refused(byte filler)
    {
        var footer = Enumerable.Repeat(filler, 300_000).ToArray();

        IsRefused(
            () => Read([.. "PAR1"u8, 0x15, .. footer, .. BitConverter.GetBytes(footer.Length), .. "PAR1"u8]),
            "damaged"
        );
    }

    [Fact]
    public void The_limit_counts_the_unpacked_size()
    {
        var large = Encoding.UTF8.GetBytes($"t,a,y\n1,1,2{new string('\n', 100_000)}");
        byte[][] packed = [Gzipped(large), Zipped(TableFile.Of(large, "a.csv")), Gzipped(Gzipped(large))];

        Assert.All(packed, file => Assert.Single(Read(file, limits: new() { BatchBytes = 110_000 }).Steps));
        Assert.All(packed, file =>
            IsRefused(() => Read(file, limits: new() { BatchBytes = 100_000 }), "once unpacked")
        );
        IsRefused(() => Read(Fixture("sheets.xlsx"), limits: new() { BatchBytes = 10_000 }), "once unpacked");
        IsRefused(() => Read(Fixture("polars.parquet"), limits: new() { BatchBytes = 60 }), "once unpacked");
    }

    [Theory]
    [InlineData("""[{"t": 1, "a": 1, "y": 2}, 5]""", "Row 2")]
    [InlineData("""[{"t": 1, "a": 1, "a": 2, "y": 2}]""", "twice")]
    [InlineData("""[{"t": 1, "a": 1, "y": 2}""", "not valid JSON")]
    [InlineData("""{"t": {"0": 1}, "a": {"0": 2}}""", "records")]
    [InlineData("""{"rows": [{"t": 1, "a": 1, "y": 2}], "issued": 0}""", "'issued'")]
    [InlineData("date,a,y2026-01-01,1,22026-01-02,3,4", "--data-binary")]
    [InlineData("ARROW1\0\0", "Feather")]
    public void What_is_no_table_is_refused_with_its_cause(string text, string cause) =>
        IsRefused(() => Read(text), cause);

    [Fact]
    public void Text_beyond_ascii_is_recognised_wherever_a_block_of_the_file_ends()
    {
        var rows = string.Concat(Enumerable.Range(0, 6000).Select(row => $"€😀é{row},1,2\n"));

        Assert.Equal("utf-8", Read(Gzipped(Encoding.UTF8.GetBytes($"key,a,y\n{rows}"))).Reading.Encoding);
    }
}
