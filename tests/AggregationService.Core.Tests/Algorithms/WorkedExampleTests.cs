using System.Runtime.CompilerServices;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>The claims of the lecture notes, two of which are the examples in docs/algorithms.</summary>
public class WorkedExampleTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(1600)]
    public void On_the_alternating_sequence_the_leader_s_regret_is_linear_and_the_regularised_leader_s_is_not(
        int rounds
    )
    {
        // On [−1, 1] the absolute loss of the outcome −g is 1 + g·x, and the first round's slope is −1/2.
        double Regret(string algorithm)
        {
            var aggregator = new Aggregator(Configurations.Of("point absolute", algorithm));
            for (var round = 1; round <= rounds; round++)
            {
                aggregator.Play([-1, 1], round % 2 == 0 ? -1 : 1, weight: round == 1 ? 0.5 : 1);
            }

            return aggregator.Regret().Regret;
        }

        Assert.True(Regret("'follow-the-leader'") > rounds - 2);
        Assert.True(Regret($"'ftrl', 'horizon': {rounds}") < Math.Sqrt(2 * rounds) + 1);
        Assert.True(Regret("'ftrl', 'regularizer': 'entropic'") < Math.Sqrt(2 * rounds) + 1);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(64)]
    [InlineData(100)]
    public void Halving_makes_at_most_log2_N_mistakes_when_one_expert_is_perfect(int experts)
    {
        var aggregator = new Aggregator(Configurations.Of("binary zero-one", "'halving'"));
        var unbeaten = Enumerable.Range(0, experts).ToArray();
        var mistakes = 0;
        for (var round = 0; round < 20; round++)
        {
            // The votes are the bits of each expert's number. The opponent contradicts the forecast whenever that
            // leaves someone right.
            double[] votes = [.. Enumerable.Range(0, experts).Select(k => (double)((k >> (round % 7)) & 1))];
            var forecast = aggregator.Forecast(Configurations.Named(votes));
            var outcome = unbeaten.Any(k => votes[k] != forecast.Value) ? 1 - forecast.Value : forecast.Value;
            aggregator.Report(forecast.Round, outcome);
            unbeaten = [.. unbeaten.Where(k => votes[k] == outcome)];
            mistakes += outcome == forecast.Value ? 0 : 1;
            var guarantee = aggregator.Regret().Guarantee;
            Assert.Equal(
                (true, mistakes, Math.Log2(experts)),
                (guarantee.Applies, guarantee.Regret.Value, guarantee.Bound.Value)
            );
        }

        Assert.Equal(Math.Floor(Math.Log2(experts)), mistakes);
    }

    [Fact]
    public void Halving_starts_again_when_nobody_is_left()
    {
        var aggregator = new Aggregator(Configurations.Of("binary zero-one", "'halving'"));
        aggregator.Play([1, 0, 0], 1);
        Assert.Equal(1, aggregator.Play([1, 0, 0], 0).Value);
        Assert.Equal(0, aggregator.Play([1, 0, 0], 0).Value);
    }

    [Fact]
    public void The_mind_reading_machine_beats_a_player_with_habits()
    {
        // begin: mind-reading
        var machine = new Aggregator(
            new AggregatorOptions
            {
                Forecast = new() { Kind = ForecastKind.Binary },
                Loss = new() { Name = LossName.ZeroOne },
                Algorithm = new("weighted-majority") { ["epsilon"] = 0.3 },
            }
        );
        var random = new Random(1);
        var lastTwo = 0;
        for (var turn = 0; turn < 500; turn++)
        {
            // One expert for each of the 16 ways to guess a move from the last two.
            var guess = machine.Forecast(
                Enumerable.Range(0, 16).ToDictionary(rule => $"rule {rule}", rule => (double)((rule >> lastTwo) & 1))
            );

            // The player changes sides after a repeat four times in five, and otherwise tosses a coin.
            var changes = random.NextDouble() < (lastTwo is 0b00 or 0b11 ? 0.8 : 0.5);
            var move = (lastTwo & 1) ^ (changes ? 1 : 0);
            machine.Report(guess.Round, move);
            lastTwo = ((lastTwo << 1) | move) & 0b11;
        }

        var shareWon = 1 - machine.Regret().MeanLoss;
        // end: mind-reading
        Assert.InRange(shareWon, 0.56, 0.7);
    }

    [Fact]
    public void Logistic_adagrad_learns_a_click_model()
    {
        // begin: clicks
        var model = new Aggregator(
            new AggregatorOptions
            {
                Forecast = new() { Kind = ForecastKind.Binary },
                Algorithm = new("adagrad"),
            }
        );
        var random = new Random(1);
        CombinedForecast? chance = null;
        for (var visit = 0; visit < 5000; visit++)
        {
            var features = new Dictionary<string, double>
            {
                ["bias"] = 1,
                ["mobile"] = random.Next(2),
                ["topSlot"] = random.Next(2),
            };
            chance = model.Forecast(new Dictionary<string, double>(), new RoundOptions { Features = features });

            var logOdds = -2 - features["mobile"] + (2.5 * features["topSlot"]);
            model.Report(chance.Round, random.NextDouble() < 1 / (1 + Math.Exp(-logOdds)) ? 1 : 0);
        }

        var learned = chance?.Weights; // near bias −2, mobile −1, topSlot 2.5
        // end: clicks
        Assert.Equal([-2, -1, 2.5], learned.Values, (expected, actual) => Math.Abs(expected - actual) < 0.25);
    }

    [Theory]
    [InlineData("mind-reading", "expert-weights.md")]
    [InlineData("clicks", "gradient-methods.md")]
    public void The_manual_shows_the_example_as_it_is_run_here(string example, string page)
    {
        var code = File.ReadLines(ThisFile())
            .SkipWhile(line => line.Trim() != $"// begin: {example}")
            .Skip(1)
            .TakeWhile(line => line.Trim() != $"// end: {example}");
        var manual = File.ReadAllText(
            Path.Combine(Path.GetDirectoryName(ThisFile()), "../../../docs/algorithms", page)
        );
        Assert.Contains(
            $"```csharp\n{string.Join('\n', code.Select(line => line.Length > 8 ? line[8..] : ""))}\n```",
            manual
        );
    }

    private static string ThisFile([CallerFilePath] string path = "") => path;
}
