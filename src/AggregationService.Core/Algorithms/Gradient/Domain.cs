using System.Numerics.Tensors;
using AggregationService.Core.Algorithms.Definition;
using AggregationService.Core.Algorithms.Linear;
using AggregationService.Core.Games;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Algorithms.Gradient;

/// <summary>The convex set in which a gradient learner keeps its weights.</summary>
internal abstract record Domain
{
    /// <summary>The simplex for experts alone, and free once there are features.</summary>
    public const string ByInputs = "by-inputs";

    public static Domain OfMixtures { get; } = new Simplex();

    public static Domain Unconstrained { get; } = new Ball(double.PositiveInfinity);

    public bool IsSimplex => this is Simplex;

    /// <summary>The largest distance between two of its points.</summary>
    public abstract double Diameter { get; }

    /// <summary>The largest difference in one coordinate.</summary>
    public abstract double Width { get; }

    public static IEnumerable<Parameter> Parameters(string byDefault) =>
        [
            Parameter.Choice(
                "domain",
                "Where the weights lie: a mixture of the inputs, a linear rule of bounded norm, "
                    + "or any linear rule. by-inputs is free with features and simplex without.",
                byDefault,
                ["simplex", "ball", "free", ByInputs]
            ),
            Parameter.Positive("radius", "The ball's radius; the default is 1.") with
            {
                Minimum = 1e-50,
                ExclusiveMinimum = false,
            },
        ];

    /// <summary>The domain asked for; null if the session's inputs decide it.</summary>
    public static Domain? From(Game game, Arguments arguments)
    {
        var name = arguments.Choice("domain");
        if (!game.IsConvex)
        {
            throw Invalid(
                "The zero-one loss has no gradient to learn from; "
                    + "use the log, square or absolute loss, or weighted-majority."
            );
        }

        if (name is "ball" or "free" && !game.Shape.IsScalar)
        {
            throw Invalid(
                $"The domain {name} takes point and binary forecasts, or perComponent ones; "
                    + $"for a {game.Kind.Spelled()} forecast as a whole, use simplex."
            );
        }

        if (name == "ball")
        {
            arguments.Fill("radius", 1.0);
            return new Ball(arguments.Number("radius").GetValueOrDefault());
        }

        if (arguments.Has("radius"))
        {
            throw Invalid("algorithm.radius belongs to the domain \"ball\"; choose that, or leave the radius out.");
        }

        if (name == "free")
        {
            return Unconstrained;
        }

        return name == ByInputs && game.Shape.IsScalar ? null : OfMixtures;
    }

    /// <summary>Moves a point to the nearest one within, as <see cref="Projection"/> measures it.</summary>
    public abstract void Project(Span<double> point, ReadOnlySpan<double> metric = default);

    /// <summary>The least value of direction·u over its points u.</summary>
    public abstract double Least(ReadOnlySpan<double> direction);

    /// <summary>The distance from the starting point to the furthest one.</summary>
    public abstract double Reach(ReadOnlySpan<double> start);

    private sealed record Simplex : Domain
    {
        public override double Diameter => Math.Sqrt(2);

        public override double Width => 1;

        public override void Project(Span<double> point, ReadOnlySpan<double> metric = default) =>
            Projection.OntoSimplex(point, metric);

        public override double Least(ReadOnlySpan<double> direction) =>
            direction.IsEmpty ? 0 : TensorPrimitives.Min(direction);

        public override double Reach(ReadOnlySpan<double> start) =>
            Math.Sqrt(Math.Max(1 - (2 * Least(start)) + Lanes.Dot(start, start), 0));
    }

    private sealed record Ball(double Radius) : Domain
    {
        public override double Diameter => 2 * Radius;

        public override double Width => 2 * Radius;

        public override void Project(Span<double> point, ReadOnlySpan<double> metric = default)
        {
            if (double.IsFinite(Radius))
            {
                Projection.OntoBall(point, Radius, metric);
            }
            else
            {
                TensorPrimitives.Clamp(point, -InputLayout.LargestCoefficient, InputLayout.LargestCoefficient, point);
            }
        }

        public override double Least(ReadOnlySpan<double> direction) => -Radius * Projection.Norm(direction);

        public override double Reach(ReadOnlySpan<double> start) => Radius;
    }
}
