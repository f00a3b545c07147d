using System.Globalization;
using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Times;
using static AggregationService.Tables.Tests.Files;

namespace AggregationService.Tables.Tests;

public class TimeTests
{
    [Theory]
    [InlineData("2026-03-01", "2026/3/1|2026.03.01|20260301|1 Mar 2026|March 1st, 2026|01-Mar-26|01MAR2026")]
    [InlineData("2026-03-01", "Sun, 1 Mar 2026|1. März 2026|1 de marzo de 2026|2026年3月1日|2026-03-01/2026-03-07")]
    [InlineData("2026-03-01", "2026-03|2026M03|03/2026|03.2026|2026 Mar|Mar 2026|Mar-26|mars 2026|2026-W09-7|2026EW09")]
    [InlineData("2026-04-01", "2026Q2|2026-Q2|2026 Q2|Q2 2026|Q2-26|2Q26")]
    [InlineData("2025-12-29", "2026-W01|2026W1|2026 W01|KW 1 2026")]
    [InlineData("2026-03-01T18:00:00", "2026-03-01 18:00|2026-03-01T18|2026-03-01T18:00:00.000|Mar 1, 2026 6 PM")]
    [InlineData("2026-03-01T00:00:00", "2026-02-28 24:00|1/3/2026 12:00:00 AM|01MAR2026:00:00:00")]
    [InlineData("2026-03-01T18:00:00+01:00", "2026-03-01 18:00+01|2026-03-01 18:00:00 +0100|2026-03-01 18:00 CET")]
    [InlineData("2026-07-01T18:00:00+02:00", "2026-07-01 18:00 Europe/Berlin|2026-07-01T18:00+02:00[Europe/Berlin]")]
    [InlineData("2026-03-01T18:00:00.1234567Z", "2026-03-01T18:00:00.123456789Z|2026-03-01 18:00:00,1234567 UTC")]
    [InlineData("-12", "-12|-12.0")]
    public void Every_usual_spelling_is_read(string expected, string spellings) =>
        Assert.All(spellings.Split('|'), text =>
            Assert.Equal(expected, TimeText.Parse(text, DateOrder.Dmy)?.ToString())
        );

    [Theory]
    [InlineData("|mon|2026.5|10.1234|1.5|2026 12|Jan 26|2026-02-30|2026-13|2026Q5|2026-W54|2026-03-01 25:00")]
    [InlineData("2026-03-01 13:00 PM|2026-03-01 10:00+15:00|2026-03-01 10:00 Mars/Base|9999-12-31 24:00|0000-01-01")]
    public void What_is_no_time_is_not_taken_for_one(string texts) =>
        Assert.All(texts.Split('|'), text => Assert.Null(TimeText.ParseAnyhow(text)));

    [Theory]
    [InlineData("13/01/2026 01/02/2026", "Dmy")]
    [InlineData("1/13/26 2/1/26 99/99/99", "Mdy")]
    [InlineData("01/01/2026 02/02/2026", "Dmy")]
    [InlineData("01.02.2026", "Dmy Mdy")]
    [InlineData("13/01/2026 01/13/2026", "Dmy Mdy")]
    [InlineData("26-01-14 26-01-15", "Dmy Ymd")]
    public void The_dates_of_a_table_settle_their_order_if_they_can(string dates, string orders) =>
        Assert.Equal(orders, string.Join(' ', DateOrders.Possible(dates.Split(' '))));

    [Fact]
    public void Any_instant_comes_back_from_every_format_that_holds_it()
    {
        string[] formats = ["o", "yyyy-MM-dd HH:mm:sszzz", "d MMMM yyyy h:mm:ss tt zzz", "dd.MM.yyyy HH:mm:ss zzz"];
        var random = new Random(1);
        for (var trial = 0; trial < 2000; trial++)
        {
            var time = DateTimeOffset
                .FromUnixTimeSeconds(random.NextInt64(-3_000_000_000, 9_000_000_000))
                .ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 57)));
            var text = time.ToString(formats[trial % formats.Length], CultureInfo.InvariantCulture);
            Assert.True(Moment.Of(time) == TimeText.Parse(text, DateOrder.Dmy), text);
        }
    }

    [Fact]
    public void A_parameter_is_a_time_or_is_refused()
    {
        Assert.Equal("2026-03-01T06:00:00+01:00", TimeText.Require("2026-03-01T06:00:00 01:00", "issued").ToString());
        IsRefused(() => TimeText.Require("01/02/2026", "issued"), "issued", "two ways");
        IsRefused(() => TimeText.Require("today", "from"), "from", "2026-03-01");
    }

    [Theory]
    [InlineData("year,week", "2026,1", "2025,52")]
    [InlineData("week,year", "1,2026", "53,2025")]
    [InlineData("year,epiweek", "2026,1", "2025,53")]
    [InlineData("year,month", "2026,Jan", "2025,Dec")]
    [InlineData("year,quarter", "2026,Q1", "2025,Q4")]
    [InlineData("year,month,day,hour", "2026,1,1,10", "2026,1,1,9")]
    [InlineData("date,year,week", "2026-01-05,2026,2", "2025-12-22,2025,52")]
    [InlineData("period", "Q1 2026", "Q4 2025")]
    [InlineData("month", "Apr 2026", "Mar 2026")]
    [InlineData("month", "01.2026", "12.2025")]
    [InlineData("date", "1/13/26", "12/31/25")]
    [InlineData("time", "2025-10-26 02:00+01:00", "2025-10-26 02:30+02:00")]
    [InlineData("time", "2025-10-26 02:00 CET", "2025-10-26 02:30 CEST")]
    public void A_long_table_is_put_in_order_of_time(string columns, string later, string earlier)
    {
        var file = Read($"{columns},model,value,y\n{later},a,2,0\n{earlier},a,1,0");

        Assert.Equal([1, 2], file.Steps.Select(step => step.Predictions.Values[0]));
    }

    [Fact]
    public void One_time_in_two_spellings_is_one_round_with_the_first_as_its_key()
    {
        var file = Read("model,time,value,y\na,2026-01-01 01:00+01:00,1,3\nb,2026-01-01T00:00:00Z,2,3");

        Assert.Equal("2026-01-01 01:00+01:00: a=1 b=2 → 3", file.Print());
        file.Reading.HasNote("one time");
    }

    [Theory]
    [InlineData("date,y\n2026-01-01,1\n2026-01-01 00:00,2", "2026-01-01: → 1 | 2026-01-01 00:00: → 2")]
    [InlineData("round,a,y\n01,1,1\n1,2,2", "01: a=1 → 1 | 1: a=2 → 2")]
    public void Keys_that_may_be_stored_apart_stay_apart(string text, string steps) =>
        Assert.Equal(steps, Read(text).Print());

    [Theory]
    [InlineData("date,a,y\n1/15/26,3,3\n1/14/26,2,2\n1/13/26,1,1")]
    [InlineData("quarter,a,y\n2026Q1,3,3\n2025Q4,2,2\n2025Q3,1,1")]
    [InlineData("month,a,y\nMar,3,3\nFeb,2,2\nJan,1,1")]
    [InlineData("model,month,value\na,Apr,1\na,Aug,1\na,Feb,1\na,Jan,1")]
    [InlineData("model,date,value\na,03/01/2026,1\na,01/02/2026,1\na,02/01/2026,1")]
    [InlineData("model,date,value\na,2026-01-02,1\na,2026-01-01,1\na,2026-01-0x,1")]
    public void An_order_that_cannot_be_trusted_is_refused(string text) => IsRefused(() => Read(text), "order=file");
}
