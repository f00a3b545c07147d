using System.Text;

namespace AggregationService.Tables.Tests;

/// <summary>Small files of every layout, with random edits.</summary>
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
        "model,target,location,level,value,y\na,01/02/2026,US,0.1,1,2\na,01/02/2026,US,0.9,3,2\nb,2026-W05,US,0.1,1,2\nb,2026-W05,US,0.9,1,2\n",
        "model,date,horizon,value\na,1,1,5\na,1,2,6\ntruth,1,1,5\ntruth,1,2,5\n",
    ];

    private static readonly string[] Pieces =
    [
        ",",
        ";",
        "\t",
        "|",
        "\"",
        "\"\"",
        "\n",
        "\r",
        "\r\n",
        " ",
        "",
        "'",
        "[",
        "]",
        "..",
        ".",
        "-",
        "%",
        "(",
        ")",
        "e",
        "0",
        "1e308",
        "1e-320",
        "1,234",
        "NA",
        "\0",
        "\uFEFF",
        "\uFFFE",
        "\u0301",
        "😀",
        "٣",
        "#",
        "y",
        "round",
        "value",
        "level",
        "expert:",
        "feature:",
        "issued:",
        "sep=;\n",
        "discount",
        "final",
        "0000-00-00",
        "9999-12-31T23:59-14:00",
    ];

    public static byte[] Next(Random random)
    {
        var text = Samples[random.Next(Samples.Length)];
        for (var edits = random.Next(4); edits > 0; edits--)
        {
            var at = random.Next(text.Length + 1);
            text =
                text[..at]
                + Pieces[random.Next(Pieces.Length)]
                + text[Math.Min(text.Length, at + (random.Next(20) == 0 ? 1000 : random.Next(3)))..];
        }

        var bytes = (random.Next(10) == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(text);
        if (bytes.Length > 0 && random.Next(10) == 0)
        {
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
        }

        return bytes;
    }
}
