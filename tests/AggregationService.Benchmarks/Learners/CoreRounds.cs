using AggregationService.Core;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;

namespace AggregationService.Benchmarks.Learners;

/// <summary>
/// One round of a learner (predict, score the experts, update), beside the same rule as a plain scalar loop.
/// </summary>
[MemoryDiagnoser(displayGenColumns: false)]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class CoreRounds
{
    private const double Eta = 0.001;
    private const int DistinctRounds = 64;

    private double[][] predictions = [];
    private double[] outcomes = [];
    private int next;
    private Player? mlPoly;
    private Player? hedge;
    private Player? auto;
    private ScalarLoops? scalarMLPoly;
    private ScalarLoops? scalarHedge;

    [Params(65, 1000, 10_000)]
    public int Experts { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(1);
        outcomes = [.. Enumerable.Range(0, DistinctRounds).Select(_ => random.NextDouble())];
        predictions = Array.ConvertAll(outcomes, outcome =>
            Enumerable.Range(0, Experts).Select(_ => outcome + random.NextDouble() - 0.5).ToArray()
        );
        mlPoly = new(new("ml-poly"), Experts);
        hedge = new(new("hedge") { ["eta"] = Eta }, Experts);
        auto = new(new("auto"), Experts);
        scalarMLPoly = new(Experts);
        scalarHedge = new(Experts);

        // A baseline is fair only if it does the same work.
        for (var round = 0; round < 10; round++)
        {
            var x = predictions[round];
            var y = outcomes[round];
            if (
                Math.Abs(mlPoly.Play(x, y) - scalarMLPoly.MLPoly(x, y))
                    + Math.Abs(hedge.Play(x, y) - scalarHedge.Hedge(x, y, Eta))
                > 1e-9
            )
            {
                throw new InvalidOperationException("A scalar loop and its learner disagree.");
            }
        }
    }

    [Benchmark(Baseline = true), BenchmarkCategory("ml-poly")]
    public double? ScalarMLPoly() => scalarMLPoly?.MLPoly(predictions[Advance()], outcomes[next]);

    [Benchmark, BenchmarkCategory("ml-poly")]
    public double? MLPoly() => mlPoly?.Play(predictions[Advance()], outcomes[next]);

    [Benchmark, BenchmarkCategory("ml-poly")]
    public double? Auto() => auto?.Play(predictions[Advance()], outcomes[next]);

    [Benchmark(Baseline = true), BenchmarkCategory("hedge")]
    public double? ScalarHedge() => scalarHedge?.Hedge(predictions[Advance()], outcomes[next], Eta);

    [Benchmark, BenchmarkCategory("hedge")]
    public double? Hedge() => hedge?.Play(predictions[Advance()], outcomes[next]);

    private int Advance() => next = (next + 1) % DistinctRounds;

    private sealed class Player
    {
        private readonly SessionPlan plan;
        private readonly Learner learner;
        private readonly Combination combination = new(1);
        private readonly int[] present;
        private readonly double[] priors;
        private readonly double[] losses;
        private long index;

        public Player(AlgorithmOptions algorithm, int experts)
        {
            plan = new SessionPlan(new() { Algorithm = algorithm }, Limits.Default);
            learner = plan.NewLearner();
            present = [.. Enumerable.Range(0, experts)];
            priors = [.. Enumerable.Repeat(1.0, experts)];
            losses = new double[experts];
        }

        public double Play(double[] predictions, double outcome)
        {
            var round = new RoundView
            {
                Index = ++index,
                Present = present,
                Predictions = predictions,
                Priors = priors,
            };
            combination.Begin(present.Length);
            learner.Predict(round, combination);
            learner.Update(round, combination, new Feedback(plan.Game, round, [outcome], [], losses));
            return combination.Forecast[0];
        }
    }
}
