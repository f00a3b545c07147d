using System.Text;
using AggregationService.Core.Transfer;

namespace AggregationService.Core.Tests.Transfer;

public class SaveAndLoadTests
{
    [Theory]
    [InlineData("'auto'")]
    [InlineData("'ridge'")]
    [InlineData("'hedge', 'eta': 1, 'mode': 'sample'")]
    public void A_loaded_stream_goes_on_to_the_last_digit_and_still_takes_old_outcomes(string algorithm)
    {
        var original = new Aggregator(Configurations.Of("point square", algorithm) with { Intervals = [0.8] });
        Play(original, 1, 40);
        original.Void("7");

        var loaded = Load(Saved(original));

        foreach (var aggregator in (Aggregator[])[original, loaded])
        {
            aggregator.Report("3", 5);
            Play(aggregator, 41, 50);
        }

        Assert.Equal(Saved(original), Saved(loaded));
        Assert.Equivalent(original.Regret(), loaded.Regret(), strict: true);
    }

    [Fact]
    public void A_file_that_was_cut_or_edited_is_refused_with_its_line()
    {
        var aggregator = new Aggregator();
        Play(aggregator, 1, 5);
        var saved = Saved(aggregator);
        static string RefusalOf(string text) => Assert.Throws<RefusalException>(() => Load(text)).Message;

        Assert.Equal(saved, Saved(Load("\uFEFF" + saved.Replace("\n", "\r\n"))));
        Assert.Contains("empty", RefusalOf(""));
        Assert.Contains("Line 1", RefusalOf("a,b\n1,2"));
        Assert.Contains("Line 6", RefusalOf(saved[..^9]));
        Assert.Contains("5 rounds, but has 4", RefusalOf(saved[..saved.TrimEnd().LastIndexOf('\n')]));
        Assert.Contains("Round 1", RefusalOf(saved.Replace("[0,1,2]", "[0,1,3]")));
    }

    [Fact]
    public void An_export_has_a_member_for_every_option() =>
        Assert.All(typeof(AggregatorOptions).GetProperties(), option =>
            Assert.NotNull(typeof(ExportedSetup).GetProperty(option.Name))
        );

    /// <summary>Each outcome comes two rounds late.</summary>
    private static void Play(Aggregator aggregator, int first, int last)
    {
        for (var t = first; t <= last; t++)
        {
            aggregator.Forecast(Configurations.Named([t + Math.Sin(t), t + Math.Cos(t), t + 0.5]));
            if (t > 2)
            {
                aggregator.Report($"{t - 2}", t - 2);
            }
        }
    }

    private static string Saved(Aggregator aggregator)
    {
        using var file = new MemoryStream();
        aggregator.Save(file);
        return Encoding.UTF8.GetString(file.ToArray());
    }

    private static Aggregator Load(string text) => Aggregator.Load(new MemoryStream(Encoding.UTF8.GetBytes(text)));
}
