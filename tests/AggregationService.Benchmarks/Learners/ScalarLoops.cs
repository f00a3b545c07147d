namespace AggregationService.Benchmarks.Learners;

/// <summary>The rules on square loss as one would first write them: arrays, plain loops, and no allocation.</summary>
internal sealed class ScalarLoops(int experts)
{
    private readonly double[] regrets = new double[experts];
    private readonly double[] squares = new double[experts];
    private readonly double[] weights = new double[experts];
    private double largestSquare;

    public double MLPoly(double[] predictions, double outcome)
    {
        var sum = 0.0;
        for (var k = 0; k < experts; k++)
        {
            weights[k] = regrets[k] > 0 ? regrets[k] / (squares[k] + largestSquare) : 0;
            sum += weights[k];
        }

        var forecast = Mix(predictions, sum);
        var slope = 2 * (forecast - outcome);
        for (var k = 0; k < experts; k++)
        {
            var regret = slope * (forecast - predictions[k]);
            regrets[k] += regret;
            squares[k] += regret * regret;
            largestSquare = Math.Max(largestSquare, regret * regret);
        }

        return forecast;
    }

    public double Hedge(double[] predictions, double outcome, double eta)
    {
        double top = double.NegativeInfinity;
        double sum = 0;
        for (var k = 0; k < experts; k++)
        {
            top = Math.Max(top, regrets[k]);
        }

        for (var k = 0; k < experts; k++)
        {
            weights[k] = Math.Exp(eta * (regrets[k] - top));
            sum += weights[k];
        }

        var forecast = Mix(predictions, sum);
        var loss = (forecast - outcome) * (forecast - outcome);
        for (var k = 0; k < experts; k++)
        {
            regrets[k] += loss - ((predictions[k] - outcome) * (predictions[k] - outcome));
        }

        return forecast;
    }

    private double Mix(double[] predictions, double sum)
    {
        var forecast = 0.0;
        for (var k = 0; k < experts; k++)
        {
            weights[k] = sum > 0 ? weights[k] / sum : 1.0 / experts;
            forecast += weights[k] * predictions[k];
        }

        return forecast;
    }
}
