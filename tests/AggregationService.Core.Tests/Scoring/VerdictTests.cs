using AggregationService.Core.Scoring;
using MathNet.Numerics.Distributions;

namespace AggregationService.Core.Tests.Scoring;

public class VerdictTests
{
    private const int Runs = 200;
    private const int Rounds = 5000;

    [Fact]
    public void The_radius_is_that_of_the_worked_example()
    {
        var rivalry = new Rivalry();
        for (var t = 1; t <= 100; t++)
        {
            Assert.Equal(t <= 20, rivalry.Score().Radius is null);
            rivalry.Add(t, 10, 10 + (7 * t % 11) - 4);
        }

        var score = rivalry.Score();
        Assert.Equal(-102, score.Regret);
        Assert.Equal(77.53319983, score.Radius.Value, 1e-8);
        Assert.Equal(Verdict.Better, score.Verdict);
    }

    [Theory]
    [InlineData(1 + 1e-14, Verdict.Undecided)]
    [InlineData(1 + 1e-9, Verdict.Better)]
    [InlineData(1 - 1e-9, Verdict.Worse)]
    [InlineData(double.MaxValue, Verdict.Undecided)]
    public void Neither_rounding_nor_overflow_gives_a_verdict(double rivalLoss, Verdict verdict)
    {
        var rivalry = new Rivalry();
        for (var t = 1; t <= 100; t++)
        {
            rivalry.Add((t + 1) / 2, 1, rivalLoss);
        }

        Assert.Equal(verdict, rivalry.Score().Verdict);
    }

    [Fact]
    public void Rounds_share_a_block_until_an_outcome_of_theirs_was_known()
    {
        var blocks = new Blocks();
        (long Index, long Opened)[] rounds = [(1, 3), (2, 4), (3, 5), (4, 99), (5, 5), (6, 6), (8, 8)];
        Assert.Equal([1, 1, 1, 2, 2, 3, 4], rounds.Select(round => blocks.Next(round.Index, round.Opened)).ToArray());
    }

    [Theory]
    [InlineData("independent", 0, 0.025)]
    [InlineData("autoregressive", 0, 0.025)]
    [InlineData("overlapping", 0, 0.025)]
    [InlineData("heavy-tailed", 0, 0.025)]
    [InlineData("rare shocks", 0.3, 1)]
    public void Between_equals_a_verdict_is_rare_however_often_one_looks(string kind, double least, double most)
    {
        var random = new Random(15);
        var runs = Enumerable.Range(0, Runs).Select(_ => Leads(kind, random)).ToList();
        var falseVerdicts = runs.Count(leads => EverDecides(leads, kind == "overlapping" ? 6 : 0)) / (double)Runs;
        var falseRejections = runs.Count(EverRejects) / (double)Runs;

        TestContext.Current.TestOutputHelper.WriteLine($"{kind}: {falseVerdicts:P1}; t-test {falseRejections:P1}");
        Assert.InRange(falseVerdicts, least, most);
        Assert.InRange(falseRejections, 0.45, 1);
    }

    [Fact]
    public void A_lead_of_a_tenth_of_the_noise_is_nearly_always_found()
    {
        var random = new Random(16);
        var found = Enumerable
            .Range(0, Runs)
            .Count(_ => EverDecides([.. Leads("independent", random).Select(lead => lead + 0.1)], 0));
        Assert.InRange(found, 0.95 * Runs, Runs);
    }

    /// <summary>Differences in loss whose mean is 0.</summary>
    private static double[] Leads(string kind, Random random)
    {
        var noise = new double[Rounds + 6];
        Normal.Samples(random, noise, 0, 1);
        var leads = new double[Rounds];
        for (var t = 0; t < Rounds; t++)
        {
            leads[t] = kind switch
            {
                "autoregressive" => noise[t] + (t > 0 ? 0.7 * leads[t - 1] : 0),
                "overlapping" => Lanes.Sum(noise.AsSpan(t, 7)),
                "heavy-tailed" => StudentT.Sample(random, 0, 1, 3),
                "rare shocks" => noise[t] + 0.5 - (random.Next(200) == 0 ? 100 : 0),
                _ => noise[t],
            };
        }

        return leads;
    }

    private static bool EverDecides(double[] leads, int delay)
    {
        var blocks = new Blocks();
        var sequence = new ConfidenceSequence();
        for (var t = 1; t <= leads.Length; t++)
        {
            sequence.Add(blocks.Next(t, t + delay), leads[t - 1]);
            if (sequence.Judge().Verdict != Verdict.Undecided)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The one-step Diebold–Mariano test at 5%, repeated after every round from the 20th.</summary>
    private static bool EverRejects(double[] leads)
    {
        var sum = 0.0;
        var squares = 0.0;
        for (var t = 1; t <= leads.Length; t++)
        {
            sum += leads[t - 1];
            squares += leads[t - 1] * leads[t - 1];
            if (t >= 20 && Math.Abs(sum) > 1.96 * Math.Sqrt(squares - (sum * sum / t)))
            {
                return true;
            }
        }

        return false;
    }
}
