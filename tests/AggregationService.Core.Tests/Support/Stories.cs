using AggregationService.Core.Games;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Support;

/// <summary>Seeded rounds that suit any configuration, and the means to play them.</summary>
internal sealed class Stories(AggregatorOptions options, int seed, double scale = 1)
{
    private readonly Random random = new(seed);

    public SessionPlan Plan { get; } = new(options, Limits.Default);

    public Session NewSession(SessionHead? head = null) => new(Plan, Limits.Default, head);

    /// <summary>Rounds with their outcomes. A hard story has absences, a newcomer, discounts and weights.</summary>
    public List<Step> Rounds(int count, int experts, bool hard = false) =>
        [
            .. Enumerable
                .Range(1, count)
                .Select(t => new Step
                {
                    Round = $"r{t}",
                    Predictions = NamedValues.Of(
                        Enumerable
                            .Range(0, experts)
                            .Select(k =>
                                KeyValuePair.Create(
                                    $"e{k}",
                                    hard && k > 0 && (random.Next(5) == 0 || (k == 1 && t < 6)) ? null : Prediction()
                                )
                            )
                            .ToList()
                    ),
                    Discount = hard && Plan.Abilities.HasFlag(Abilities.Discounts) && t % 3 == 0 ? 0.8 : null,
                    Weight = hard && Plan.Abilities.HasFlag(Abilities.RoundWeights) && t % 4 == 0 ? 2.5 : null,
                    Outcome = Outcome(),
                }),
        ];

    public double[] Prediction()
    {
        var size = Plan.Game.Size;
        var draws = Enumerable.Range(0, size).Select(_ => random.NextDouble()).ToArray();
        return Plan.Game.Kind switch
        {
            ForecastKind.Binary => draws,
            ForecastKind.Distribution => [.. draws.Select(draw => draw / draws.Sum())],
            ForecastKind.Quantiles => [.. draws.Select(Scaled).Order()],
            _ => [.. draws.Select(Scaled)],
        };
    }

    public Observation Outcome() =>
        Plan.Game.Kind switch
        {
            ForecastKind.Binary => Observation.Of(random.Next(2)),
            ForecastKind.Distribution => Observation.Of(random.Next(Plan.Game.Size) + 0.5),
            ForecastKind.Vector => Observation.Of(Prediction()),
            _ => Observation.Of(Scaled(random.NextDouble())),
        };

    /// <summary>The prediction that loses nothing on this outcome.</summary>
    public double[] Perfect(Observation outcome) =>
        Plan.Game.Kind switch
        {
            ForecastKind.Distribution =>
            [
                .. Enumerable.Range(0, Plan.Game.Size).Select(bin => bin == (int)outcome.Numbers[0] ? 1.0 : 0),
            ],
            ForecastKind.Quantiles => [.. Enumerable.Repeat(outcome.Numbers[0], Plan.Game.Size)],
            _ => outcome.Numbers,
        };

    public static List<Round> Play(Session session, IEnumerable<Step> steps) =>
        [.. steps.Select(step => session.Apply(step, default).Round)];

    public static NamedValues Panel(params double[]?[] predictions) =>
        NamedValues.Of(predictions.Select((prediction, k) => KeyValuePair.Create($"e{k}", prediction)).ToList());

    private double Scaled(double draw) => scale * (1 + (8 * draw));
}
