using System.Text;

namespace AggregationService.Tables.Tests;

/// <summary>
/// Small files of every layout with random edits, and tables made at random from telling names and cells.
/// </summary>
internal static class DamagedFiles
{
    private static readonly string[] Samples =
    [
        "date,a,b,outcome\n2026-01-01,1.5,2,3\n2026-01-02,NA,2.25,3\n2026-01-03,1,2,\n",
        "Title\n\n\"\";round;a;feature:f;y;weight;asOf;void\n1;r;1.200,5;2;3;2;2026-01-01;\n2;r;;;;;2026-01-02;true\n",
        "t,a[0.1],a[0.9],b[0.1],b[0.9],y\n1,1,2,,,3\n2,1,2,0,5,3\n",
        "t\ta[x]\ta[z]\ty\n1\t0.5\t0.5\tx\n",
        "t,a[0..1],a[1..2],y\n1,0.5,0.5,1.5\n",
        "round,a[1],a[2],outcome[1],outcome[2],issued:forecast[1]\n'=r,1,2,3,4,5\n",
        "model,target,location,level,value,y\na,01/02/2026,US,0.1,1,2\na,01/02/2026,US,0.9,3,2\n"
            + "b,2026-W05,US,0.1,1,2\n",
        "model,date,horizon,value\na,1,1,5\na,1,2,6\ntruth,1,1,5\ntruth,1,2,5\n",
        "unique_id,ds,cutoff,y,a,a-lo-80,a-hi-80\n1,2026-01-02 "
            + "01:00+01:00,1/13/26,1,2,1,3\n2,2026Q1,Jan 2026,1,2,1,3\n",
        "model_id,origin_date,target,location,target_end_date,output_type,output_type_id,value\n"
            + "a,1,flu,01,2,quantile,0.1,1\na,1,flu,01,2,quantile,0.9,2\na,1,flu,01,2,mean,NA,2\n",
        "item_id,year,week,model,mean,0.1,0.9,target\nA,2025,52,a,2,1,3,2\nA,2026,1,a,2,1,3,2\n",
        "series,origin,target,variable,value\nA,1,2,a-lo-80,1\nA,1,2,a-hi-80,3\nA,,2,y,2\n",
        """[{"series":"A","origin":1,"target":2,"a":[1,2],"b":NaN,"y":3},{"target":3,"origin":2,"a":["NA",null]}]""",
        """{"rows":[{"date":1767571200000,"predictions":{"a":1.5,"\u0062":-Infinity},"features":{"f":[1]},"y":2}]}""",
    ];

    private static readonly string[] Pieces =
    [
        .. ",;\t|\"\n\r '[]{}:.-+/%()e0#y\\\0\uFEFF\uFFFE\u0301٣".Select(letter => letter.ToString()),
        .. "|\"\"|\r\n|..|1e308|1e-320|1,234|NA|😀".Split('|'),
        .. "expert:|feature:|issued:|sep=;\n|\\ud800|null|99999999999999999999".Split('|'),
    ];

    private static readonly string[] ColumnNames =
    [
        .. "a b a b y y t date date ds cutoff origin target series location model value value level".Split(' '),
        .. "round key year week month day hour time horizon output_type output_type_id variable mean id X".Split(' '),
        .. "asOf void final weight discount feature:f a[1] a[2] y[1] y[2] a[x] a[z] a[0.1] a[0.9] a[#1] 0.1 0.9".Split(
            ' '
        ),
        .. "a-lo-80 a-hi-80 a-median yhat_lower sales issued:forecast component ".Split(' '),
    ];

    private static readonly string[][] Cells =
    [
        ["1", "2", "3", "1.0", "0", "-1"],
        ["1.5", "2.25", "", "NA", "inf", "1,5", "1.234"],
        ["0.1", "0.9", "0.5", "NA"],
        ["a", "b", "y", "truth", "x", "z", "a-lo-80", ""],
        ["2026-01-01", "2026-01-02", "2026-01-02 00:00", "2026-01-03T01:00+01:00"],
        [
            "01/02/2026",
            "13/02/26",
            "2026Q1",
            "Jan",
            "2026",
            "08:00",
            "0001-01-01T00:00+14:00",
            "9999-12-31T23:59-14:00",
        ],
        ["quantile", "mean", "pmf", "cdf", "true", "false"],
    ];

    public static byte[] Next(Random random)
    {
        var isMade = random.Next(2) == 0;
        var text = Edit(isMade ? Make(random) : Pick(random, Samples), random.Next(isMade ? 2 : 4), random);
        var bytes = (random.Next(10) == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(text);
        return random.Next(10) == 0 ? Corrupt(bytes, random) : bytes;
    }

    /// <summary>A time with random edits.</summary>
    public static string NextTime(Random random) =>
        Edit(Pick(random, Cells[4 + random.Next(2)]), random.Next(4), random);

    /// <summary>A copy with a few bytes changed.</summary>
    public static byte[] Corrupt(byte[] bytes, Random random)
    {
        byte[] copy = [.. bytes];
        for (var edits = copy.Length == 0 ? 0 : random.Next(1, 4); edits > 0; edits--)
        {
            copy[random.Next(copy.Length)] = (byte)random.Next(256);
        }

        return copy;
    }

    public static T Pick<T>(Random random, T[] choices) => choices[random.Next(choices.Length)];

    private static string Make(Random random)
    {
        var names = random.GetItems(ColumnNames, random.Next(2, 9)).Distinct().ToArray();
        var kinds = Array.ConvertAll(names, _ => Cells[random.Next(2) * random.Next(Cells.Length)]);
        var rows = Enumerable
            .Range(0, random.Next(1, 6))
            .Select(_ => string.Join(';', kinds.Select(kind => Pick(random, kind))));
        return string.Join('\n', [string.Join(';', names), .. rows]);
    }

    private static string Edit(string text, int edits, Random random)
    {
        for (; edits > 0; edits--)
        {
            var at = random.Next(text.Length + 1);
            var lost = random.Next(20) == 0 ? 1000 : random.Next(3);
            var piece = Pick(random, random.Next(4) > 0 ? Pieces : Pick(random, [ColumnNames, .. Cells]));
            text = text[..at] + piece + text[Math.Min(text.Length, at + lost)..];
        }

        return text;
    }
}
