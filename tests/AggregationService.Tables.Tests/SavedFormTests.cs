using System.Globalization;
using System.Text;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class SavedFormTests
{
    private const string Clean = "date,gam,Météo,outcome\nmon,1200.5,-2,1300\ntue,,0.25,7\n";
    private const string Steps = "mon: gam=1200.5 Météo=-2 → 1300 | tue: Météo=0.25 → 7";

    [Theory]
    [InlineData(Clean)]
    [InlineData("date,gam,Météo,outcome\r\nmon,1200.5,-2,1300\r\ntue,NA,0.25,7")]
    [InlineData("date,gam,Météo,outcome\rmon,1200.5,-2,1300\rtue,nan,.25,7.0\r")]
    [InlineData("DATE ; gam ; Météo ; Actual\nmon ; 1200,5 ; -2 ; 1300\ntue ; #N/A ; 0,25 ; 7\n")]
    [InlineData("date;gam;Météo;y\nmon;1.200,5;−2;1.300\ntue;;0,25;7\n")]
    [InlineData("y;date;gam;Météo\n1.300;mon;1\u202F200,5;-2\n7;tue;;25 %\n")]
    [InlineData("y,date,gam,Météo\n\"1,300\",mon,\"$1,200.50\",(2)\n7,tue,,2.5E-1\n")]
    [InlineData("date\tgam\tMétéo\toutcome (MW)\nmon\t1'200.5\t-2\t+1300\ntue\t\t0.25\t7\n")]
    [InlineData("sep=|\ndate|gam|Me\u0301te\u0301o|outcome\nmon|1200.5|-2|1300\ntue|null|0.25|7\n")]
    [InlineData(
        "Load, in 5\" steps; "
            + "weekly\nDate:,2026-01-01,,\n,,,\n\ndate,gam,Météo,outcome\n\nmon,1200.5,-2,1300\n "
            + " \n,,,\ntue,,0.25,7\n,,,\n"
    )]
    [InlineData("\"\",\"date\",\"gam\",\"Météo\",\"outcome\"\n\"1\",\"mon\",1200.5,-2,1300\n\"2\",\"tue\",NA,0.25,7\n")]
    [InlineData("\"date\",\"gam\",\"Météo\",\"outcome\"\n\"1\",\"mon\",1200.5,-2,1300\n\"2\",\"tue\",NA,0.25,7\n")]
    [InlineData(",Unnamed: 0,date,gam,Météo,outcome\n0,0,mon,1200.5,-2,1300\n1,1,tue,,0.25,7\n")]
    [InlineData(",gam,Météo,outcome\nmon,1200.5,-2,1300\ntue,,0.25,7\n")]
    [InlineData(
        "jour,gam,Météo,outcome,\nmon,1200.5,-2,1300,\n# a remark\njour,gam,Météo,outcome,\ntue,,0.25,7,\nwed,,,,\n"
    )]
    [InlineData(
        "date,gam,Météo,\"outcome\n(MW)\",Notes\nmon,1200.5,-2,1300,\"two\nlines, \"\"quoted\"\"\"\ntue,,0.25,7,\n"
    )]
    public void A_file_as_people_save_it_reads_like_the_clean_one(string text) =>
        Assert.Equal(Steps, Read(text).Print());

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Every_usual_encoding_is_recognised_and_reported(string name, bool hasMark)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        var file = Read([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);

        Assert.Equal((Steps, encoding.WebName), (file.Print(), file.Reading.Encoding));
        Assert.Equal(
            name == "windows-1252",
            file.Reading.Notes.Any(note => note.Contains("encoding=", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Another_code_page_can_be_named() =>
        Assert.Equal(
            "1: Łódź=2 → 3",
            Read(
                    CodePagesEncodingProvider.Instance.GetEncoding(1250).GetBytes("t,Łódź,y\n1,2,3"),
                    new() { Encoding = "windows-1250" }
                )
                .Print()
        );

    [Fact]
    public void Bytes_that_are_not_one_text_are_refused()
    {
        IsRefused(() => Read([.. Encoding.UTF8.GetBytes(Clean), 0xE9, .. ",1,2,3"u8]), "Row 4", "UTF-8");
        IsRefused(() => Read([0xEF, 0xBB, 0xBF, .. "t,a,y\n"u8, 0xE9, .. ",1,2"u8]), "not valid utf-8");
        IsRefused(() => Read([.. "PK"u8, 3, 4, 0]), "workbook");
    }

    [Theory]
    [InlineData("t,a,y\n1,abc,2", "Row 2, column 2 ('a')", "'abc'")]
    [InlineData("Title\n\nt,a,y,note\n1,1,2,\"x\ny\"\n\n2,1,#DIV/0!,", "Row 7, column 3 ('y')", "#DIV/0!")]
    [InlineData("t,a,y\n1,inf,2", "Row 2, column 2", "finite")]
    [InlineData("t,a,y\n1,1e999,2", "Row 2, column 2", "finite")]
    [InlineData("t,a,y\n1,01.02.2026,2", "Row 2, column 2", "01.02.2026")]
    [InlineData("t,a,y\n1,1,2\n2,1", "Row 3, column 3 ('y')", "ends before")]
    [InlineData("t,a,y\n1,1,5,2", "Row 2, column 4", "needs quotes")]
    [InlineData("t,a,y\n1,1,2\n2,\"1,2\n3,1,2", "Row 3, column 2", "quote")]
    [InlineData("t,a,y,note\n1,1,2,a 5\" disk\n2,1,2,a 7\" disk", "Row 2, column 4", "quote")]
    [InlineData("t;a;y\n1;1.234;2", "Row 2, column 2", "decimal=point")]
    [InlineData("t,a,y\n1,\"1,234\",2", "Row 2, column 2", "decimal=comma")]
    [InlineData("t;a;y\n1;1,5;2\n2;1.5;2", "Row 3, column 2", "'1,5' in row 2")]
    [InlineData("t,a,y\n1,1,2\n,1,2", "Row 3, column 1", "key is empty")]
    [InlineData("t,a,y\n1,1,2\nTotal,1,2", "Row 3, column 1", "totals")]
    [InlineData("t,a, A,y\n1,1,2,3", "Row 1, column 3", "twice")]
    [InlineData("t,a,y,actual\n1,1,2,3", "Row 1, column 4", "outcome=")]
    [InlineData("date,time,a,y\n1,1,2,3", "Row 1, column 2", "key=")]
    [InlineData("date,a,load\n1,1,2", "Row 1", "outcome=none")]
    [InlineData("1,1,2\nt,a,y\n2,1,2", "Row 1", "above the header")]
    [InlineData("1,1,2\n2,1,2", "Row 1", "no header")]
    [InlineData("t,a,y\n", "row 1", "no round")]
    [InlineData("date,a,y\n15/01/2026,1,2\n14/01/2026,1,2\n31/12/2025,1,2", "Row 3, column 1", "order=key")]
    public void What_is_unreadable_or_ambiguous_is_refused_with_its_place(string text, string place, string cause) =>
        IsRefused(() => Read(text), place, cause);

    [Theory]
    [InlineData("point", "1: a=1.234 → 2")]
    [InlineData("comma", "1: a=1234 → 2")]
    public void The_decimal_mark_can_be_named(string mark, string steps) =>
        Assert.Equal(steps, Read("t;a;y\n1;1.234;2", new() { Decimal = mark }).Print());

    [Theory]
    [InlineData(',', ".")]
    [InlineData(';', ",")]
    public void Numbers_keep_every_digit(char separator, string mark)
    {
        var random = new Random(5);
        var numbers = Enumerable
            .Range(0, 20_000)
            .Select(k =>
                k % 2 == 0
                    ? BitConverter.Int64BitsToDouble(random.NextInt64())
                    : Math.Round(-1e5 * random.NextDouble(), k % 12)
            )
            .Where(double.IsFinite)
            .ToArray();
        var rows = numbers.Select(number =>
            $"{number.ToString(CultureInfo.InvariantCulture).Replace(".", mark, StringComparison.Ordinal)}{separator}0"
        );

        Assert.Equal(
            numbers,
            Read($"a{separator}y\n{string.Join('\n', rows)}").Steps.Select(step => step.Predictions.Values[0])
        );
    }
}
